import { sql, type Expression, type SqlBool } from 'kysely';
import { Unreadable, type Condition, type DynamicConditions, type DynamicQuery } from '../internal.js';
import { isSortable, isText, type Field, type Link, type Table } from './table.js';
import { fromText } from './values.js';

const mostWords = 8;

const withTranslations = (table: Table, fields: Field[]): Field[] => [
  ...fields,
  ...table.fields.filter(({ translates }) => fields.some(({ name }) => name === translates)),
];

/** Rows whose key is the text, or that hold each of its words in a search field; with '=', whose label it is. */
export function matches(
  is: DynamicConditions,
  table: Table,
  text: string,
  operator: 'matches' | '=' = 'matches',
): Condition {
  const fields =
    operator === '='
      ? table.labelFields.filter(isText)
      : withTranslations(table, table.searchFields.filter(isSortable));
  const words = operator === '=' ? [text.trim()] : text.trim().split(/\s+/, mostWords);
  const found = is.and(...words.map((word) => is.or(...fields.map(({ name }) => is(name, operator, word)))));
  const [key] = table.key;
  // The database would refuse the whole search if the text were no value of its own type.
  if (!key || key.native) return found;
  const value = fromText(key, text.trim().replace(/^#(?=\d)/, ''));
  return value instanceof Unreadable ? found : is.or(is(key.name, '=', value), found);
}

/** Rows of the link's own table that are linked to a target with one of these keys. */
export function linkedTo({ table, field, through }: Link, keys: readonly unknown[]): Expression<SqlBool> {
  const [own, other] = [sql.id(through.column), sql.id(through.targetColumn)];
  return sql`${sql.id(table.name, field.column)} in (select ${own} from ${sql.id(through.table)} where ${other} in (${sql.join(keys)}))`;
}

export interface Count {
  rows: number;
  precision: 'exact' | 'about' | 'over';
}

export async function countOf(query: DynamicQuery, most = 1000): Promise<Count> {
  const rows = await query.limit(most + 1).count();
  return rows > most ? { rows: most, precision: 'over' } : { rows, precision: 'exact' };
}
