import type { App } from '../dispatch/index.js';
import { finish, type Bodies } from './finish.js';
import type { Attachment, Mailbox } from './message.js';
import { Outbox } from './outbox.js';

/** A mail as its reader would get it. */
export interface OutboxMail extends Bodies {
  template: string;
  to: string[];
  cc: string[];
  bcc: string[];
  lang: string;
  subject: string;
  attachments: (Attachment & { content: Buffer })[];
}

const addressesOf = (list: Mailbox[]): string[] => list.map(({ address }) => address);

/** For tests and development only, since it gives the mail's links. */
export async function readMail(app: App, id: string): Promise<OutboxMail | undefined> {
  const mail = await new Outbox(app.database).get(id);
  if (!mail) return undefined;
  const { to, cc, bcc, lang, subject, attachments } = mail.message;
  return {
    template: mail.template,
    to: addressesOf(to),
    cc: addressesOf(cc),
    bcc: addressesOf(bcc),
    lang,
    subject,
    ...(await finish(app, mail.message)),
    attachments: attachments.map((each) => ({ ...each, content: Buffer.from(each.content, 'base64') })),
  };
}

/** Every mail in the outbox, oldest first. */
export async function readOutbox(app: App): Promise<OutboxMail[]> {
  const latestFirst = await new Outbox(app.database).list(Number.MAX_SAFE_INTEGER);
  const mails = await Promise.all(latestFirst.toReversed().map(({ id }) => readMail(app, id)));
  return mails.filter((mail) => mail !== undefined);
}
