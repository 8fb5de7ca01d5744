import { sql, type SqlBool } from 'kysely';
import { refusal, ValidationError, type FieldError, type FieldErrors } from '../errors.js';
import { checkValue } from '../fields/check.js';
import { fromUnits, toUnits } from '../fields/decimal.js';
import { isNumeric } from '../fields/value-type.js';
import { fieldNamed, type FieldDefinition } from '../models/definition.js';
import type { Row } from '../models/state.js';
import { Computation, updateRows } from './bulk.js';
import { compare, type Sql } from './comparison.js';
import { failing, hasFailed } from './failing.js';
import type { Table } from './table.js';

interface Addition {
  sum: Sql;
  /** Whether the sum is a value that the field can hold. */
  fits: Sql;
  error: FieldError;
}

/** The least and the most that a field holds, in its smallest unit. */
function rangeOf({ kind, min, max, unsigned, precision = 0 }: FieldDefinition): [bigint, bigint] {
  if (kind === 'decimal') return [1n - 10n ** BigInt(precision), 10n ** BigInt(precision) - 1n];
  if (kind === 'bigint') return unsigned ? [0n, 2n ** 64n - 1n] : [-(2n ** 63n), 2n ** 63n - 1n];
  const safe = Number.MAX_SAFE_INTEGER;
  return [BigInt(Math.ceil(Math.max(min ?? -safe, -safe))), BigInt(Math.floor(Math.min(max ?? safe, safe)))];
}

function floatAddition(column: Sql, amount: number): Addition {
  // Halves cannot overflow while they are compared.
  const fits = sql`abs(coalesce(${column}, 0) / 2 + ${amount / 2}) <= ${Number.MAX_VALUE / 2}`;
  return { sum: sql`coalesce(${column}, 0) + ${amount}`, fits, error: refusal('notNumber') };
}

function exactAddition(table: Table, field: FieldDefinition, amount: string): Addition {
  const { dialect } = table.database;
  const { kind, precision = 0, scale = 0 } = field;
  const [units, [least, most]] = [toUnits(amount, scale), rangeOf(field)];
  const column = table.column(field);
  // Numerals are written into the SQL, since MariaDB would add a parameter as a float.
  const numeral = (value: bigint): Sql => sql.raw(`(${fromUnits(value, scale)})`);
  const old = sql`coalesce(${column}, 0)`;
  const isText = dialect === 'sqlite' && kind === 'decimal';
  // The old value is compared, and not the sum, which might overflow.
  const within = (operator: '>=' | '<=', limit: bigint): Sql => {
    if (!isText) return sql`${old} ${sql.raw(operator)} ${numeral(limit)}`;
    const operand = { dialect, label: table.definition.name, field, column: old };
    return compare(operand, operator, fromUnits(limit, scale));
  };
  const [low, high] = [least - units, most - units];
  const limits = [
    ...(units < 0n || least > 0n ? [within('>=', low)] : []),
    ...(units > 0n || most < 0n ? [within('<=', high)] : []),
  ];
  return {
    sum: isText ? sql`haxite_add(${old}, ${amount}, ${sql.lit(scale)})` : sql`${old} + ${numeral(units)}`,
    fits: sql`(${sql.join([...limits, sql`1 = 1`], sql` and `)})`,
    error:
      kind === 'decimal'
        ? refusal('tooManyDigits', { whole: precision - scale, scale })
        : refusal('outOfRange', { min: String(least), max: String(most) }),
  };
}

function additionTo(table: Table, field: FieldDefinition, amount: unknown): Addition {
  const { name, key, relations } = table.definition;
  const isLink = [...relations.values()].some(
    (each) => each.kind === 'belongsTo' && each.field === field.name,
  );
  if (!isNumeric(field) || key.includes(field) || isLink)
    throw new TypeError(`increment() takes numbers that are no keys, which ${name}.${field.name} is not.`);
  const { kind, precision, scale } = field;
  const error = field.readOnly ? refusal('readOnly') : checkValue({ kind, precision, scale }, amount);
  if (error) throw new ValidationError(name, { [field.name]: error });
  return kind === 'float'
    ? floatAddition(table.column(field), amount as number)
    : exactAddition(table, field, String(amount));
}

/** Adds to fields in one statement, so that no concurrent change is lost. If one sum does not fit, no row changes. */
export async function incrementRows(
  table: Table,
  condition: Sql,
  amounts: Row,
  others: Row,
): Promise<number> {
  const { database, definition } = table;
  const additions = Object.entries(amounts)
    .filter(([, amount]) => amount !== undefined)
    .map(([name, amount]) => ({ name, ...additionTo(table, fieldNamed(definition, name), amount) }));
  const values = { ...others };
  for (const { name, sum, fits } of additions) {
    if (values[name] !== undefined)
      throw new TypeError(`increment() cannot both add to ${definition.name}.${name} and set it.`);
    const failure = failing(database.dialect, table.column(fieldNamed(definition, name)));
    values[name] = new Computation(sql`case when ${fits} then ${sum} else ${failure} end`);
  }
  try {
    return await updateRows(table, condition, values);
  } catch (cause) {
    if (!hasFailed(cause)) throw cause;
    const errors: FieldErrors = {};
    for (const { name, fits, error } of additions.length > 1 ? additions : []) {
      const misfits = table.from().select(sql`1`.as('one'));
      const found = await database.send(misfits.where(sql<SqlBool>`${condition} and not ${fits}`).limit(1));
      if (found.rows.length > 0) errors[name] = error;
    }
    // With one field there is no doubt. With several, another writer may have changed the row since.
    if (Object.keys(errors).length === 0) for (const { name, error } of additions) errors[name] = error;
    throw new ValidationError(definition.name, errors, { cause });
  }
}
