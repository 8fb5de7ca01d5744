import { definePart, type Part } from '../parts/part.js';
import { deliver, releaseKept, sweep } from './delivery.js';
import { keptDays } from './outbox.js';
import { MailPages } from './pages.js';
import { mailingApps } from './send-mail.js';
import { Env } from './settings.js';

export const mailPart = definePart({
  name: 'mail',
  folder: import.meta.dirname,
  env: Env,
  jobs: [deliver, sweep],
  admin: MailPages,
  start(app) {
    const { SMTP_URL } = app.env(Env);
    // It throws while SITE_URL is missing, which is better learnt now than from a reader.
    if (SMTP_URL) app.origin();
    mailingApps.set(app, app);
    async function serve(): Promise<void> {
      if (SMTP_URL) return releaseKept(app);
      app.log.info(`SMTP_URL is not set, so mail is kept in the outbox for ${keptDays} days, and not sent.`);
    }
    return { serve };
  },
});

/**
 * The part that sends the mail of `sendMail`. It needs `jobs()`.
 *
 * @example export default defineSite({ folder: import.meta.dirname, routes: Site, parts: [jobs(), mail()] });
 */
export function mail(): Part {
  return mailPart;
}
