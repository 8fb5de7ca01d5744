import { z } from 'zod';
import { get, post, type Answer, type Args, type Context } from '../dispatch/index.js';
import { adminPage } from '../parts/admin-page.js';
import { keptDays, Outbox, type MailSummary } from './outbox.js';
import { readMail, type OutboxMail } from './read-outbox.js';
import { Env } from './settings.js';

const pageSize = 25;

const Wanted = z.object({ page: z.int().min(1).max(1_000_000).default(1) });
const OneMail = z.object({ id: z.uuid() });
const OneFile = OneMail.extend({ index: z.int().min(0) });

/** As a mail program would show it: with its own styles and pictures, and no script. */
const previewPolicy =
  "default-src 'none'; style-src 'unsafe-inline'; img-src * data:; font-src *; form-action 'none'; frame-ancestors 'none'";

export interface ShownMail extends Pick<MailSummary, 'id' | 'template' | 'state' | 'error'> {
  recipients: string;
  created: Date;
  /** Only in development. */
  content: OutboxMail | undefined;
}

/** A link, and even a subject, may sign the mail's reader in. So in production nobody else can read any of it. */
const contentOf = async ({ app }: Context, id: string): Promise<OutboxMail | undefined> =>
  app.project.built ? undefined : readMail(app, id);

/** The admin's pages for the outbox. */
export class MailPages {
  @get('/', Wanted)
  @adminPage('haxite.mail.title')
  async list(c: Context, { page }: Args<typeof Wanted>): Promise<Answer> {
    const outbox = new Outbox(c.app.database);
    const rows = (await outbox.list(pageSize, (page - 1) * pageSize)).map(async (row) => ({
      ...row,
      recipients: row.recipients.replaceAll('\n', ', '),
      created: new Date(row.created),
      content: await contentOf(c, row.id),
    }));
    const [mails, count] = [await Promise.all(rows), await outbox.count()];
    const hasServer = c.app.env(Env).SMTP_URL !== undefined;
    return c.render('haxite/mail/outbox', {
      mails,
      count,
      page,
      hasMore: count > page * pageSize,
      hasServer,
      keptDays,
    });
  }

  @get('/:id', OneMail)
  async show(c: Context, { id }: Args<typeof OneMail>): Promise<Answer> {
    const mail = await contentOf(c, id);
    if (!mail) return c.refuse(404);
    c.reply.header('content-security-policy', previewPolicy);
    const html = mail.attachments.reduce(
      (rest, { cid, type = 'image/png', content }) =>
        cid
          ? rest.replaceAll(
              `"cid:${cid}"`,
              () => `"data:${encodeURI(type)};base64,${content.toString('base64')}"`,
            )
          : rest,
      mail.html,
    );
    return c.send(html, { type: 'text/html; charset=utf-8' });
  }

  @get('/:id/files/:index', OneFile)
  async attachment(c: Context, { id, index }: Args<typeof OneFile>): Promise<Answer> {
    const file = (await contentOf(c, id))?.attachments[index];
    return file ? c.send(file.content, { filename: file.filename }) : c.refuse(404);
  }

  @post('/:id/discard', OneMail)
  async discard(c: Context, { id }: Args<typeof OneMail>): Promise<Answer> {
    const { discarded, gone } = c.t.haxite.mail;
    const info = (await new Outbox(c.app.database).remove(id)) ? discarded : gone;
    return c.back(c.url('admin.mail.list'), { info });
  }
}
