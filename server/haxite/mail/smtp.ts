import type { Bodies } from './finish.js';
import type { Mailbox, Message } from './message.js';

export interface Sending extends Message, Bodies {
  id: string;
  created: number;
  from: Mailbox;
  /** Those of its addresses that it has yet to reach. */
  recipients: string[];
}

/** Why some recipients did not get a mail. */
export interface Refusal {
  recipients: string[];
  reason: string;
  /** Whether the server has said that trying again is of no use. */
  isFinal: boolean;
}

interface SmtpError extends Error {
  code?: string;
  responseCode?: number;
  recipient?: string;
  rejectedErrors?: SmtpError[];
}

const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(host);

/** nodemailer takes its options from the query, so the address can overrule each of these. */
function withDefaults(given: string): string {
  const url = new URL(given);
  const usual = {
    // A password is never sent in the clear to another machine.
    requireTLS: url.username !== '' && !isLoopback(url.hostname),
    connectionTimeout: 20_000,
    greetingTimeout: 30_000,
    socketTimeout: 120_000,
  };
  for (const [name, value] of Object.entries(usual))
    if (!url.searchParams.has(name)) url.searchParams.set(name, String(value));
  return url.href;
}

/** A refused password is a 5xx too, but that is the site's to mend, and the mail should wait for it. */
const isFinal = ({ code, responseCode = 0 }: SmtpError): boolean =>
  responseCode >= 500 && responseCode !== 530 && (code === 'EENVELOPE' || code === 'EMESSAGE');

function refusalOf(recipients: string[], errors: SmtpError[]): Refusal {
  const reasons = errors.map(({ recipient, message }) => (recipient ? `${recipient}: ${message}` : message));
  return { recipients, reason: reasons.join('\n'), isFinal: errors.every(isFinal) };
}

/** A mail program would decode "=?utf-8?Q?…?=" in a visitor's text, so an invisible joiner breaks it up. */
const asText = (text: string): string => text.replaceAll('=?', '=\u2060?');
const named = ({ name, address }: Mailbox): Mailbox => ({ name: asText(name), address });

/** Gives nothing once every recipient has been accepted. */
export async function sendBySmtp(url: string, mail: Sending): Promise<Refusal | undefined> {
  const { createTransport } = await import('nodemailer');
  const { id, from, to, cc, replyTo, subject, html, text, recipients } = mail;
  const transport = createTransport(withDefaults(url));
  try {
    const { rejected, rejectedErrors = [] } = await transport.sendMail({
      envelope: { from: from.address, to: recipients },
      // Every attempt sends the same message, so a mailbox can tell one that came twice.
      messageId: `<${id}@${from.address.split('@')[1]}>`,
      date: new Date(mail.created),
      from: named(from),
      to: to.map(named),
      cc: cc.map(named),
      replyTo: replyTo && named(replyTo),
      subject: asText(subject),
      html,
      text,
      headers: { 'Content-Language': mail.lang, ...mail.headers },
      attachments: mail.attachments.map(({ filename, content, type, cid }) => ({
        filename,
        content: Buffer.from(content, 'base64'),
        contentType: type,
        cid,
      })),
      disableFileAccess: true,
      disableUrlAccess: true,
    });
    return rejected.length > 0 ? refusalOf(rejected, rejectedErrors) : undefined;
  } catch (error) {
    return refusalOf(recipients, (error as SmtpError).rejectedErrors ?? [error as SmtpError]);
  } finally {
    transport.close();
  }
}
