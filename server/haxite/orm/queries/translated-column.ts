import { sql } from 'kysely';
import { fieldNamed, type FieldDefinition } from '../models/definition.js';
import { readerLanguages, translationsName } from '../models/translations.js';
import type { Sql } from './comparison.js';
import type { Table } from './table.js';

/** A translated field as the reader sees it. Undefined where that is its own column. */
export function translatedColumn(table: Table, field: FieldDefinition, alias: string): Sql | undefined {
  const languages = field.translated ? readerLanguages() : [];
  if (languages.length === 0) return undefined;
  const json = table.column(fieldNamed(table.definition, translationsName(field.name)), alias);
  const textIn = (lang: string): Sql => {
    const path = sql.lit(`$."${lang}"`);
    switch (table.database.dialect) {
      case 'postgres':
        return sql`(${json} ->> ${sql.lit(lang)}) collate "C"`;
      case 'mysql':
        return sql`convert(json_unquote(json_extract(${json}, ${path})) using utf8mb4) collate utf8mb4_nopad_bin`;
      default:
        return sql`json_extract(${json}, ${path})`;
    }
  };
  return sql`coalesce(${sql.join([...languages.map(textIn), table.column(field, alias)])})`;
}
