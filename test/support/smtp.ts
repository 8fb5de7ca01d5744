import { readFileSync } from 'node:fs';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { freePort } from './programs.js';

const refusal = (reply: string) =>
  Object.assign(new Error(reply.slice(4)), { responseCode: Number(reply.slice(0, 3)) });

/** A real SMTP server on loopback, which is down until `listen()`. With a certificate it demands TLS and a password. */
export async function smtpServer({ certificate, secure = false }: any = {}) {
  const port = await freePort();
  const received: any[] = [];
  /** A reply such as "550 No such user", by address, or under "data" for the message itself. */
  const refusals: Record<string, string> = {};
  const server = new SMTPServer({
    ...(certificate
      ? { secure, key: readFileSync(certificate.key), cert: readFileSync(certificate.cert) }
      : { disabledCommands: ['STARTTLS'], authOptional: true, allowInsecureAuth: true }),
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _session, done) =>
      password === 'p@ss/word' ? done(null, { user: username }) : done(refusal('535 Wrong password')),
    onRcptTo({ address }, _session, done) {
      done(refusals[address] ? refusal(refusals[address]) : undefined);
    },
    async onData(stream, { envelope, secure: overTls }, done) {
      const mail = await simpleParser(stream, { skipImageLinks: true });
      if (refusals.data) return done(refusal(refusals.data));
      received.push({ ...mail, overTls, recipients: envelope.rcptTo.map(({ address }) => address) });
      done();
    },
  }).on('error', () => {});
  return {
    port,
    received,
    refusals,
    listen: () => new Promise<void>((listening) => server.listen(port, '127.0.0.1', listening)),
    close: () => new Promise<void>((closed) => server.close(() => closed())),
  };
}
