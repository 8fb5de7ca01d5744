import { isExpression, sql, type Expression, type SqlBool } from 'kysely';
import { fieldNamed, relationNamed, type FieldDefinition } from '../models/definition.js';
import { always, compare, negate, never, type Sql, type Term } from './comparison.js';
import type { Table } from './table.js';
import { translatedColumn } from './translated-column.js';
import type { Condition, DynamicConditions, DynamicFilter, Operator } from './types.js';

function comparison(path: string, operator: Operator, value: unknown): Condition {
  const dot = path.indexOf('.');
  if (dot < 0) return { test: 'compare', field: path, operator, value };
  return {
    test: 'has',
    relation: path.slice(0, dot),
    condition: comparison(path.slice(dot + 1), operator, value),
  };
}

export const is: DynamicConditions = Object.assign(comparison, {
  and: (...conditions: Condition[]): Condition => ({ test: 'and', conditions }),
  or: (...conditions: Condition[]): Condition => ({ test: 'or', conditions }),
  not: (condition: Condition): Condition => ({ test: 'not', condition }),
  has: (relation: string, build?: (is: DynamicConditions) => Condition): Condition => ({
    test: 'has',
    relation,
    condition: build?.(is),
  }),
});

export function conditionOf(filter: DynamicFilter): Condition {
  if (typeof filter === 'function') return filter(is);
  if (isExpression(filter)) return { test: 'sql', expression: filter as Expression<SqlBool> };
  return is.and(...Object.entries(filter).map(([field, value]) => is(field, '=', value)));
}

const mostWords = 16;

/** Each word of `text` is in at least one of the fields, whatever its case and accents. */
export function holdsWords(text: string, fields: readonly string[]): Condition {
  if (typeof text !== 'string' || !Array.isArray(fields) || fields.length === 0)
    throw new TypeError("search() takes a text and the fields to look in, as in search(text, ['title']).");
  const words = [...new Set(text.split(/\s+/))].filter(Boolean).slice(0, mostWords);
  return is.and(...words.map((word) => is.or(...fields.map((field: string) => is(field, 'matches', word)))));
}

export function joined(parts: readonly Sql[], word: 'and' | 'or'): Sql {
  if (parts.length <= 1) return parts[0] ?? (word === 'and' ? always : never);
  return sql`(${sql.join(parts, sql.raw(` ${word} `))})`;
}

/** Where a relation leads: the rows `from`, whose `theirs` is the current row's `own`. */
export interface Step {
  other: Table;
  ownField: FieldDefinition;
  own: Sql;
  theirs: Sql;
  from: Sql;
}

export function stepOf(table: Table, relation: string, depth: number): Step {
  const { target, field, targetField, through } = relationNamed(table.definition, relation);
  const [other, ownField] = [table.other(target), fieldNamed(table.definition, field)];
  const alias = aliasAt(other, depth + 1);
  const own = table.column(ownField, aliasAt(table, depth));
  const theirs = other.column(fieldNamed(other.definition, targetField), alias);
  const from = sql`${other.name} as ${sql.id(alias)}`;
  if (!through) return { other, ownField, own, theirs, from };
  const link = `${alias}_link`;
  const join = sql`join ${sql.id(through.table)} as ${sql.id(link)} on ${sql.id(link, through.targetColumn)} = ${theirs}`;
  return { other, ownField, own, theirs: sql.id(link, through.column), from: sql`${from} ${join}` };
}

function related(table: Table, name: string, condition: Condition | undefined, depth: number): Sql {
  const { other, own, theirs, from } = stepOf(table, name, depth);
  const test = sql`${other.visible(depth + 1)} and ${condition ? toSql(other, condition, depth + 1) : always}`;
  return sql`exists (select 1 from ${from} where ${theirs} = ${own} and ${test})`;
}

export const aliasAt = (table: Table, depth: number): string =>
  depth === 0 ? table.model.table : `haxite_${depth}`;

/** `computed` holds the totals that the condition may name beside the table's fields. */
export function toSql(
  table: Table,
  condition: Condition,
  depth = 0,
  computed?: ReadonlyMap<string, Term>,
): Sql {
  switch (condition.test) {
    case 'compare': {
      const total = computed?.get(condition.field);
      const field = total?.field ?? fieldNamed(table.definition, condition.field);
      const alias = aliasAt(table, depth);
      const column = total?.column ?? translatedColumn(table, field, alias) ?? table.column(field, alias);
      const operand = { dialect: table.database.dialect, label: table.definition.name, field, column };
      return compare(operand, condition.operator, condition.value);
    }
    case 'and':
    case 'or':
      return joined(
        condition.conditions.map((each) => toSql(table, each, depth, computed)),
        condition.test,
      );
    case 'not':
      return negate(toSql(table, condition.condition, depth, computed));
    case 'has':
      return related(table, condition.relation, condition.condition, depth);
    case 'sql':
      return sql`(${condition.expression})`;
    default:
      throw new TypeError(
        "A function given to where() must return a condition, such as is('level', '>', 5).",
      );
  }
}
