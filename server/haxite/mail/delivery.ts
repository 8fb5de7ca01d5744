// The jobs that take mail out of the outbox. Their arguments are only ids, so the jobs' page has nothing to give away.
import { z } from 'zod';
import type { App } from '../dispatch/index.js';
import { job, withoutLinks } from '../jobs/index.js';
import { originOf } from './compose.js';
import { finish } from './finish.js';
import type { Mailbox } from './message.js';
import { Outbox } from './outbox.js';
import { Env, readSender } from './settings.js';
import { sendBySmtp } from './smtp.js';

/** A mail's links may sign its reader in, so only development prints them. */
async function announceKept(app: App, outbox: Outbox, id: string): Promise<void> {
  const mail = await outbox.get(id);
  if (!mail) return;
  if (app.project.built)
    return app.log.info(`The mail "${mail.template}" is kept, since SMTP_URL is not set.`);
  const { links } = await finish(app, mail.message);
  const heading = `Mail to ${mail.recipients.replaceAll('\n', ', ')}: ${mail.message.subject}`;
  const page = `Read it at ${originOf(app)}${app.url('admin.mail.list')}`;
  app.log.info([heading, ...new Set(links), page].join('\n  '));
}

export const deliver = job(
  'haxite.mail.send',
  z.object({ id: z.string() }),
  async ({ id }, { app, giveUp }) => {
    const outbox = new Outbox(app.database);
    const { SMTP_URL, MAIL_FROM = '' } = app.env(Env);
    if (!SMTP_URL) {
      if (await outbox.change(id, 'queued', { state: 'kept', error: null }))
        await announceKept(app, outbox, id);
      return;
    }
    const mail = await outbox.get(id);
    // It has been sent or discarded, or another job has it once it is released.
    if (mail?.state !== 'queued') return;
    const { message, created } = mail;
    const refusal = await sendBySmtp(SMTP_URL, {
      ...message,
      ...(await finish(app, message)),
      id,
      created,
      from: message.from ?? (readSender(MAIL_FROM) as Mailbox),
      recipients: mail.recipients.split('\n'),
    });
    if (!refusal) {
      await outbox.remove(id);
      return;
    }
    // A spam filter may quote a link.
    const error = withoutLinks(refusal.reason.slice(0, 2000)).replaceAll('\0', '');
    await outbox.change(id, 'queued', { recipients: refusal.recipients.join('\n'), error });
    if (refusal.isFinal) giveUp(error);
    throw Object.assign(new Error(error), { stack: error });
  },
  // With waits of up to an hour, the attempts last about three days. The limit leaves room for other jobs while SMTP hangs.
  { attempts: 80, timeoutSeconds: 600, concurrency: 3 },
);

/** Sends the kept mail, once there is a server for it. */
export async function releaseKept({ database, env }: App): Promise<void> {
  if (!env(Env).SMTP_URL) return;
  const outbox = new Outbox(database);
  for (const id of await outbox.kept()) {
    await database.transaction(async () => {
      if (await outbox.change(id, 'kept', { state: 'queued' })) await deliver.queue({ id });
    });
  }
}

export const sweep = job(
  'haxite.mail.sweep',
  z.object({}),
  async (_args, { app }) => {
    const dropped = await new Outbox(app.database).prune();
    if (dropped > 0) app.log.warn(`Dropped ${dropped} mail(s) that had waited too long to be sent.`);
    await releaseKept(app);
  },
  { cron: '*/10 * * * *' },
);
