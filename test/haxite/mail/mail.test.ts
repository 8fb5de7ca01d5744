import { join } from 'node:path';
import { definePart, post, sendMail, type Context } from 'haxite';
import { describe, expect, onTestFinished, test } from 'vitest';
import site from '../../../server/site/index.js';
import { makeCertificate } from '../../support/certificate.js';
import { databases } from '../../support/databases.js';
import { needs } from '../../support/services.js';
import { siteForTest } from '../../support/site.js';
import { smtpServer } from '../../support/smtp.js';

const letters = definePart({ name: 'letters', folder: join(import.meta.dirname, 'letters') });
const note = { name: 'Ada', token: 'TOKEN' };
const later = { at: new Date(Date.now() + 2 * 86_400_000) };

class Routes {
  @post()
  async write(c: Context) {
    await sendMail('letters/note', note, { to: 'ada@example.org' });
    return c.send('');
  }
}

async function open(env = {}) {
  const parts = [...site.parts, letters];
  const app = await siteForTest({ parts, routes: Routes, env: { SITE_URL: 'https://tea.example', ...env } });
  const send = (options = {}, data: object = note, name = 'letters/note') =>
    app.database.run(() => sendMail(name, data, { to: 'ada@example.org', ...options }));
  const admin = app.visitor();
  await admin.signIn('root', { level: 10 });
  return { ...app, send, admin };
}

async function withServer(more = {}, user = '') {
  const smtp = await smtpServer();
  onTestFinished(() => smtp.close());
  const SMTP_URL = `smtp://${user}127.0.0.1:${smtp.port}`;
  return { smtp, ...(await open({ SMTP_URL, MAIL_FROM: '"Tea, Ltd" <shop@tea.example>', ...more })) };
}

test('a mail has its reader’s language, absolute links, inlined styles and a text part', async () => {
  const app = await open();
  await app.visitor({ headers: { 'accept-language': 'fr', host: 'evil.example' } }).post('/t/write');
  await app.send({ lang: 'fr-CA', timeZone: 'Asia/Tokyo' }, { ...note, when: new Date(0) });
  await app.send({ lang: 'xx' }, { title: 'Own' }, 'letters/own');
  const [french, zoned, own] = await app.outbox();

  expect(french).toMatchObject({
    to: ['ada@example.org'],
    lang: 'fr',
    subject: expect.stringMatching(/^Bienvenue.*Ada/),
  });
  expect(french.links).toEqual(['https://tea.example/fr/about?token=TOKEN', 'https://tea.example/blog']);
  expect(french.html).toMatch(
    /<a class="button"[^>]* style="color: #123456; background: url\(https:\/\/tea.example\/dots.png\)/,
  );
  expect((await app.visitor().get(french.links[0])).text).toContain('<html lang="fr"');
  expect(french.html).toContain('@media (max-width: 9px)');
  expect(french.text).toMatch(/^Hello Ada\n\nOpen <https:\S+TOKEN> Blog <\S+> Our logo\n\nItem +Tea$/);
  expect(zoned).toMatchObject({ lang: 'fr', text: expect.stringContaining('At 09:00') });
  expect(own).toMatchObject({ lang: 'en', subject: 'Own', text: 'Plain' });
  expect(own.html).toMatch(/^(?![^]*<link)[^]*<p [^>]*font-weight: 700/);
});

test('a mail that cannot be sent is refused at once, and one that is rolled back leaves nothing', async () => {
  const app = await open();
  for (const to of [
    '',
    'ada',
    'a@b.c, d@e.f',
    'a@b.c\r\nBcc: d@e.f',
    'A <a@b.c>',
    null,
    [{ name: 'A' }],
    'a@b@c',
  ])
    await expect(app.send({ to })).rejects.toThrow(
      /"letters\/note" was not sent\. .*(not one address|no recipient)/,
    );
  for (const [options, reason] of [
    [{ replyTo: 'a@b.c\n' }, '"replyTo" has'],
    [{ headers: { Bcc: 'd@e.f' } }, '"Bcc" cannot be set'],
    [{ headers: { 'X\nBcc': 'd@e.f' } }, 'cannot be set'],
    [{ attachments: [{ filename: 'big', content: new Uint8Array(10 * 2 ** 20 + 1) }] }, 'over 10 MB'],
  ] as const)
    await expect(app.send(options)).rejects.toThrow(reason);
  await expect(app.send({}, { title: ' ' }, 'letters/own')).rejects.toThrow('It has no subject.');
  const failing = app.database.transaction(() => app.send().then(() => Promise.reject(new Error('No.'))));
  await expect(failing).rejects.toThrow('No.');
  expect(await app.outbox()).toEqual([]);
  expect((await app.admin.get('/admin/jobs')).text).toContain('Waiting (0)');
});

test('bad variables stop the start, and never show the password', async () => {
  for (const [env, message] of [
    [
      { SMTP_URL: 'smtp://me:pa/ss@host', MAIL_FROM: 'a@b.c' },
      /^SMTP_URL is not valid\. It accepts(?!.*pa\/ss)/,
    ],
    [{ SMTP_URL: 'smtp://127.0.0.1:1' }, /MAIL_FROM must give/],
    [{ MAIL_FROM: 'The Shop' }, /^MAIL_FROM is not valid/],
  ] as const)
    await expect(open(env)).rejects.toThrow(message);
});

test('development prints a kept mail’s links, and shows it in the browser', async () => {
  const app = await open({ LOG_LEVEL: 'info' });
  expect(app.logs.join()).toContain('mail is kept in the outbox');
  await app.send({ attachments: [{ filename: 'page.html', content: '<script>', cid: 'logo' }] });
  await app.runJobs();
  expect(app.logs.join()).toMatch(/Mail to ada@example.org: Welcome.*about\?token=TOKEN.*\/admin\/mail/);

  const { text } = await app.admin.get('/admin/mail');
  const [path] = /\/admin\/mail\/[\w-]{36}/.exec(text)!;
  const shown = await app.admin.get(path);
  expect(shown.text).toMatch(/token=TOKEN[^]*src="data:image/);
  expect(shown.headers['content-security-policy']).toMatch(/^default-src 'none'; style-src 'unsafe-inline'/);
  expect(await app.admin.get(`${path}/files/0`)).toMatchObject({
    text: '<script>',
    headers: { 'content-type': 'application/octet-stream' },
  });
  expect((await app.admin.get(`${path}/files/1`)).status).toBe(404);
  expect((await app.visitor().get(path)).status).not.toBe(200);
  await app.admin.post(`${path}/discard`);
  expect(await app.outbox()).toEqual([]);
});

test('a line break or markup in a name, a subject or a header stays text', async () => {
  const { smtp, send, runJobs } = await withServer();
  await smtp.listen();
  const name = 'Zoé <b>"x"</b>, y@e.f\r\nBcc: d@e.f {{ a }} <% b %>';
  const flat = name.replace('\r\n', ' ');
  await send(
    {
      to: { name, address: 'zoe@example.org' },
      bcc: 'hidden@example.org',
      headers: { 'X-Note': name },
      attachments: [{ filename: `a\r\nb é.pdf`, content: Uint8Array.of(0, 255) }],
    },
    { ...note, name },
  );
  await send({}, { title: 'a =?utf-8?Q?=41?= b' }, 'letters/own');
  await runJobs();
  const [mail, ascii] = smtp.received;
  expect(mail.recipients).toEqual(['zoe@example.org', 'hidden@example.org']);
  expect(mail.from.value).toEqual([{ name: 'Tea, Ltd', address: 'shop@tea.example' }]);
  expect(mail.to.value).toMatchObject([{ name: flat, address: 'zoe@example.org' }]);
  expect(mail.headers.has('bcc')).toBe(false);
  expect(mail.subject).toContain(flat);
  expect(ascii.subject.replace('\u2060', '')).toBe('a =?utf-8?Q?=41?= b');
  expect(mail.text).toContain(flat);
  expect(mail.html).toMatch(/Hello Zoé &lt;b&gt;[^]*{{ a }} &lt;% b %&gt;/);
  expect(mail.attachments).toMatchObject([
    { filename: 'a b é.pdf', contentType: 'application/pdf', content: Buffer.of(0, 255) },
  ]);
});

test('mail waits through an hour with SMTP down, and through a wrong password', async () => {
  const { smtp, send, runJobs, outbox, database, admin } = await withServer({}, 'me:wrong@');
  await send();
  const waits: number[] = [];
  while (waits.reduce((sum, wait) => sum + wait, 0) < 3_600_000) {
    await expect(runJobs(later)).rejects.toThrow('ECONNREFUSED');
    const [{ due }] = await database.kysely
      .selectFrom('haxite_jobs')
      .selectAll()
      .where('state', '=', 'waiting')
      .execute();
    waits.push(due - Date.now());
  }
  expect(waits.length).toBeGreaterThan(8);
  await smtp.listen();
  await expect(runJobs(later)).rejects.toThrow('535 Wrong password');
  expect((await admin.get('/admin/jobs')).text).toContain('Failed (0)');
  expect(await outbox()).toHaveLength(1);
});

test.runIf(needs('openssl'))(
  'a certificate that nobody vouches for is refused, unless the address allows it',
  async () => {
    const smtp = await smtpServer({ certificate: makeCertificate(), secure: true });
    onTestFinished(() => smtp.close());
    await smtp.listen();
    async function sendTo(query) {
      const SMTP_URL = `smtps://me:p%40ss%2Fword@localhost:${smtp.port}${query}`;
      const app = await open({ SMTP_URL, MAIL_FROM: 'shop@tea.example' });
      await app.send();
      await app.runJobs();
    }
    await expect(sendTo('')).rejects.toThrow(/self-signed certificate/);
    await sendTo('?tls.rejectUnauthorized=false');
    expect(smtp.received).toMatchObject([{ overTls: true }]);
  },
);

describe.each(databases.filter(({ available }) => available))('on $name', ({ start }) => {
  test('when one recipient is refused, the other gets the mail once', async () => {
    const DATABASE_URL = await (await start()).fresh();
    const { smtp, send, runJobs, outbox, admin } = await withServer({ DATABASE_URL }, 'me:p%40ss%2Fword@');
    await smtp.listen();
    Object.assign(smtp.refusals, { 'busy@example.org': '451 Later', 'gone@example.org': '550 No such user' });
    await send({ cc: ['busy@example.org', 'gone@example.org', 'ada@example.org'] });
    await expect(runJobs()).rejects.toThrow(/busy@example.org: .*451 Later/);
    await expect(runJobs(later)).rejects.toThrow('451 Later');
    delete smtp.refusals['busy@example.org'];
    await expect(runJobs(later)).rejects.toThrow('550 No such user');
    await runJobs(later);
    expect((await admin.get('/admin/mail')).text).toContain('gone@example.org: ');

    delete smtp.refusals['gone@example.org'];
    await admin.post('/admin/jobs/retryFailed');
    await runJobs();
    expect(smtp.received.map(({ recipients }) => recipients.join())).toEqual(
      ['ada', 'busy', 'gone'].map((name) => `${name}@example.org`),
    );
    expect(new Set(smtp.received.map(({ messageId }) => messageId)).size).toBe(1);
    expect(await outbox()).toEqual([]);
  });

  test('kept mail goes out once SMTP_URL is set, unless it is over three days old', async () => {
    const DATABASE_URL = await (await start()).fresh();
    const first = await open({ DATABASE_URL });
    for (const name of ['old', 'young']) await first.send({ to: `${name}@example.org` });
    await first.runJobs();
    const age = (days, name) =>
      first.database.kysely
        .updateTable('haxite_mails')
        .set({ created: Date.now() - days * 86_400_000 })
        .where('recipients', '=', `${name}@example.org`)
        .execute();
    await Promise.all([age(3.5, 'old'), age(2.5, 'young')]);

    const { smtp, runJobs, outbox, admin } = await withServer({ DATABASE_URL });
    expect((await admin.get('/admin/jobs')).text).toContain('Waiting (1)');
    await smtp.listen();
    await runJobs(later);
    expect(smtp.received.map(({ recipients }) => recipients)).toEqual([['young@example.org']]);
    expect(await outbox()).toEqual([]);
  });
});
