import type { FieldError } from '../../orm/index.js';
import type { Texts } from '../../texts/index.js';

interface Reader {
  app: { texts: Texts };
  lang: string;
  zone?: string;
}

/** A text id in the reader's language; any other message as it is. */
export function translate({ app: { texts }, lang, zone }: Reader, { message, args }: FieldError): string {
  return texts.has(message) ? texts.resolve(lang, message, args, zone) : message;
}
