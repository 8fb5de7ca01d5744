import type { Message } from '../arguments/messages.js';
import type { Context } from './context.js';

/** A text id in the visitor's language; any other message as it is. */
export function translate(c: Context, { message, args }: Message): string {
  const { texts } = c.app;
  return texts.has(message) ? texts.resolve(c.lang, message, args) : message;
}
