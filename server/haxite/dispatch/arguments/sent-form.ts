// The inputs that form() adds to a form. They are for the framework, and never reach a schema.
import type { Values } from './nest.js';

interface Reader {
  lang: string;
  app: { locales: ReadonlyMap<string, unknown> };
}

export const formInputs = {
  id: 'haxite-form',
  lang: 'haxite-lang',
  add: 'haxite-add',
  remove: 'haxite-remove',
} as const;

export interface SentForm {
  /** Names one showing of the form. It is empty where the form may be sent any number of times. */
  id: string;
  /** The language that its numbers were written in. The visitor may have chosen another since. */
  lang: string;
  /** The path of a list that the visitor wants a new row in, or of a row that they want gone. */
  add: string;
  remove: string;
  /** The other inputs. */
  values: Values;
}

/** Takes those inputs out of a form's body. Gives nothing for a body that form() did not write. */
export function takeSentForm(body: unknown, { app, lang }: Reader): SentForm | undefined {
  // Only a parsed form has no prototype.
  if (!body || Object.getPrototypeOf(body) !== null || !Object.hasOwn(body, formInputs.id)) return undefined;
  const values = body as Values;
  const take = (name: string): string => {
    const value = values[name];
    delete values[name];
    return typeof value === 'string' ? value : '';
  };
  const writtenIn = take(formInputs.lang);
  return {
    id: take(formInputs.id),
    lang: app.locales.has(writtenIn) ? writtenIn : lang,
    add: take(formInputs.add),
    remove: take(formInputs.remove),
    values,
  };
}

export const changesRows = (form: SentForm | undefined): boolean => Boolean(form?.add || form?.remove);
