import type { App } from '../dispatch/index.js';
import { PerApp } from '../parts/per-app.js';
import { currentLanguage } from '../texts/index.js';
import { compose } from './compose.js';
import { deliver } from './delivery.js';
import { readOptions, type MailOptions, type Message } from './message.js';
import { Outbox } from './outbox.js';

export const mailingApps = new PerApp<App>('mail');

async function write(app: App, template: string, data: object, options: MailOptions): Promise<Message> {
  const lang = app.texts.find(options.lang ?? currentLanguage() ?? '') ?? app.texts.defaultLanguage;
  try {
    return {
      ...readOptions(options),
      lang,
      ...(await compose(app, template, data, { lang, timeZone: options.timeZone })),
    };
  } catch (error) {
    if (error instanceof TypeError) error.message = `The mail "${template}" was not sent. ${error.message}`;
    throw error;
  }
}

/**
 * Renders a template as a mail, and stores it in the current transaction. A job sends it once that has committed.
 *
 * @example await sendMail('mail/receipt', { order }, { to: order.email });
 */
export async function sendMail<Name extends keyof Haxite.Views>(
  template: Name,
  data: Haxite.Views[Name],
  options: MailOptions,
): Promise<void> {
  const app = mailingApps.get('sendMail()');
  const message = await write(app, template, data, options);
  await app.database.transaction(async () => {
    await deliver.queue({ id: await new Outbox(app.database).add(template, message) });
  });
}
