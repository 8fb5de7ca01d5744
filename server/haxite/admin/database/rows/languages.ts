import type { Context } from '../../internal.js';
import { named, type Field, type Table } from '../table.js';

/** One language of a translated field, which a form treats as a field of its own. */
export interface Translation extends Field {
  of: Field;
  lang: string;
}

export const isTranslation = (field: Field): field is Translation => 'lang' in field;

/** Puts a field for each of the site's other languages in the place of a field's JSON of translations. */
export function withLanguages({ app }: Context, table: Table, fields: readonly Field[]): Field[] {
  return fields.flatMap((field): Field[] => {
    const of = field.translates !== undefined && table.allFields.find(named(field.translates));
    if (!of) return [field];
    const translation = (lang: string): Translation => ({
      ...of,
      name: `${of.name}.${lang}`,
      nullable: true,
      translated: false,
      of,
      lang,
    });
    return app.texts.languages.slice(1).map(translation);
  });
}
