import { isDeepStrictEqual } from 'node:util';
import { SiteError } from '../../problems/problem.js';
import type { CatalogTable } from '../catalog/types.js';
import type { OpenDatabase } from '../database/database.js';
import { decode } from '../fields/stored.js';
import { isTextual } from '../fields/value-type.js';
import { conversionOf, survives } from './conversion.js';
import type { Ddl } from './ddl.js';
import {
  allIndexes,
  holdsText,
  indexesMissingFrom,
  sameIndex,
  valueTypeOf,
  type TableSchema,
} from './schema.js';
import type { Column, Index } from './steps.js';
import type { Clause } from './table-sql.js';

/** One step's change to a table: to at most one column, and to indexes. */
export interface Alteration {
  database: OpenDatabase;
  ddl: Ddl;
  before: TableSchema;
  after: TableSchema;
  /** The table as it really is, for the names of its indexes and foreign keys. */
  actual: CatalogTable;
  column?: { name: string; from: Column | undefined; to: Column | undefined; fill: unknown } | undefined;
}

/** The indexes to drop, by name, and to add. `remake` names a column whose indexes must all be made again. */
export function indexChanges(
  { before, after, actual }: Alteration,
  remake?: string,
): { drop: string[]; add: Index[] } {
  const kept = allIndexes(before).filter(
    (index) =>
      allIndexes(after).some((other) => sameIndex(index, other)) &&
      !index.columns.some(
        (name) => name === remake || (index.ignoreCase && holdsText(before, name) !== holdsText(after, name)),
      ),
  );
  const gone = indexesMissingFrom(kept, allIndexes(before));
  return {
    drop: actual.indexes
      .filter((index) => !index.primary && gone.some((other) => sameIndex(index, other)))
      .map(({ name }) => name),
    add: indexesMissingFrom(kept, allIndexes(after)),
  };
}

/** Whether the column needs a new SQL type. If not, it keeps the one that it has, whoever chose that. */
export function isRetyped({ ddl, actual, column }: Alteration): boolean {
  if (!column?.to) return false;
  const { name, from, to } = column;
  if (!from || ddl.type(from) !== ddl.type(to)) return true;
  // An adopted table may hold in an enum type, or in fewer bits, what Haxite gives one SQL type.
  const real = actual.columns.find((each) => each.name === name);
  if (real?.values) return !isDeepStrictEqual(from.values, to.values);
  return (
    ddl.dialect !== 'sqlite' &&
    from.type !== to.type &&
    real?.type.replace('bigint(20)', 'bigint') !== ddl.type(to)
  );
}

/** Whether the step speaks of the default. If not, one that was set by other means stays. */
export function setsDefault(alteration: Alteration): boolean {
  const { ddl, column } = alteration;
  if (!column?.from || !column.to) return true;
  const [old, next] = [ddl.defaultOf(column.from), ddl.defaultOf(column.to)];
  return old !== next || (next !== undefined && isRetyped(alteration));
}

export function relinks({ column }: Alteration): boolean {
  return !!column && (!column.to || !isDeepStrictEqual(column.from?.references, column.to.references));
}

/** A column's definition after the step, with each of its present `clauses` that the step does not speak of. */
export function restate(
  alteration: Alteration,
  clauses: readonly Clause[],
  newType: string | undefined,
): string {
  const { ddl, column } = alteration;
  if (!column?.to) throw new TypeError('Only a column that stays can be restated.');
  const { name, from, to } = column;
  const initial = ddl.defaultOf(to);
  const changes: Record<string, string> = {
    ...(newType !== undefined && { type: newType }),
    ...(newType !== undefined && !isTextual(valueTypeOf(to)) && { character: '', collate: '' }),
    ...((!from || from.nullable !== to.nullable) && { null: to.nullable ? 'null' : 'not null' }),
    ...(setsDefault(alteration) && { default: initial === undefined ? '' : `default ${initial}` }),
  };
  // MariaDB shows "default null" on each nullable column, and refuses it on a required one.
  const kept = clauses.filter(({ kind, text }) => !(kind in changes) && !/^default null$/i.test(text));
  const all = [...kept, ...Object.entries(changes).map(([kind, text]) => ({ kind, text }))];
  // MariaDB insists on this order.
  const rank = ({ kind }: Clause): number => ({ type: 0, character: 1, collate: 2, check: 4 })[kind] ?? 3;
  return [ddl.name(name), ...all.sort((a, b) => rank(a) - rank(b)).map(({ text }) => text)]
    .filter(Boolean)
    .join(' ');
}

const batchSize = 10_000;

/** Refuses a change that would lose or alter a value, which databases would variously do, or allow. */
export async function protectValues({ database, ddl, before, column }: Alteration): Promise<void> {
  if (!column?.to) return;
  const { name, from, to, fill } = column;
  const table = ddl.name(before.name);
  const quoted = ddl.name(name);
  if (!to.nullable && fill === undefined && (from ? from.nullable : !to.original?.default)) {
    const lacking = await database.rows(
      `select 1 from ${table} ${from ? `where ${quoted} is null` : ''} limit 1`,
    );
    if (lacking.length > 0)
      throw new SiteError(
        `${before.name}.${name} is required, but some rows have no value for it. Give the step a "fill" value, or make the column nullable.`,
      );
  }
  if (!from) return;
  const [old, next] = [valueTypeOf(from), valueTypeOf(to)];
  const conversion = conversionOf(old, next);
  if (conversion === 'impossible')
    throw new SiteError(
      `${from.type} cannot become ${to.type}. Add a new column, copy the values in a "run" step, and drop the old one.`,
    );
  if (conversion === 'widens') return;
  const value = database.dialect === 'sqlite' && from.type === 'bigint' ? `cast(${quoted} as text)` : quoted;
  const select = `select ${value} from ${table} where ${quoted} is not null order by ${ddl.names(before.primaryKey) || 1}`;
  for (let offset = 0; ; offset += batchSize) {
    const { rows } = await database.execute({
      sql: `${select} limit ${batchSize} offset ${offset}`,
      arrays: true,
    });
    const misfit = rows
      .map(([stored]) => String(decode(old, stored)))
      .find((each) => !survives(old, next, each));
    if (misfit !== undefined) {
      const shown = JSON.stringify(misfit.length > 40 ? `${misfit.slice(0, 40)}…` : misfit);
      const rename =
        from.type === 'enum' && to.type === 'enum' ? ' To rename a value, use a "renameValue" step.' : '';
      throw new SiteError(
        `${before.name}.${name} holds ${shown}, which does not fit its new type. Correct such values first, in a "run" step or by hand.${rename}`,
      );
    }
    if (rows.length < batchSize) return;
  }
}
