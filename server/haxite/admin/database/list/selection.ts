// What a list's address asks for: a search, filters and an order.
import { checkValue, Refusal, Unreadable, type Context, type DynamicQuery } from '../../internal.js';
import { startOfDay, zoneOf } from '../../time-zone.js';
import { mayUse, usableLinks } from '../access.js';
import { countOf, linkedTo, matches } from '../conditions.js';
import { nullId, valueOfId } from '../row-ids.js';
import { textIn, type Submission } from '../submission.js';
import { isSortable, isText, named, type Field, type Table } from '../table.js';
import { isDay } from '../values.js';

export interface Order {
  /** Undefined for the order of the key. */
  field: Field | undefined;
  descending: boolean;
  /** Case and accents are ignored. */
  alphabetical?: boolean | undefined;
}

export interface Selection {
  query: DynamicQuery;
  order: Order;
  narrowed: boolean;
  /** The arguments that say all this, for links that keep it. */
  kept: Record<string, string>;
}

export const hasDays = ({ kind }: Field): boolean => kind === 'date' || kind === 'timestamp';

const [earliest, latest] = [Date.parse('0001-01-01'), Date.parse('9999-12-31T23:59:59.999Z')];

function withinDays(
  query: DynamicQuery,
  field: Field,
  end: 'from' | 'to',
  day: string,
  zone: string,
): DynamicQuery {
  const time = end === 'from' ? startOfDay(day, zone).getTime() : startOfDay(day, zone, 1).getTime() - 1;
  const bound = field.kind === 'date' ? day : new Date(Math.min(Math.max(time, earliest), latest));
  return query.where(field.name, end === 'from' ? '>=' : '<=', bound);
}

/** Applies `is.NAME`, `has.NAME`, `from.NAME` or `to.NAME`; undefined when it makes no sense. */
function narrow(
  c: Context,
  table: Table,
  query: DynamicQuery,
  argument: string,
  text: string,
): DynamicQuery | undefined {
  const [, test, name = ''] = /^(\w+)\.(.*)$/s.exec(argument) ?? [];
  const field = table.field(name);
  const link = field ? undefined : usableLinks(c, table).find(named(name));
  if (test === 'from' || test === 'to')
    return field && hasDays(field) && isDay(text)
      ? withinDays(query, field, test, text, zoneOf(c))
      : undefined;
  if (test === 'has') {
    const relation = field ? table.parentBy(field) : link?.declared && link;
    if (!relation || !mayUse(c, relation.target)) return undefined;
    return query.where((is) => is.has(relation.name, (other) => matches(other, relation.target, text)));
  }
  if (field && text === nullId) return query.where(field.name, '=', null);
  const compared = link?.targetField ?? field;
  const value = compared && isSortable(compared) ? valueOfId(compared, text) : undefined;
  if (value === undefined || value instanceof Unreadable) return undefined;
  if (!link) return field && query.where(field.name, '=', value);
  return checkValue(link.targetField, value) ? undefined : query.where(linkedTo(link, [value]));
}

function orderOf(table: Table, sort: string | undefined): Order | undefined {
  if (!sort)
    return { field: undefined, descending: table.key.length === 1 && Boolean(table.key[0]?.generated) };
  const field = table.field(sort.replace(/^-/, ''));
  if (!field || !isSortable(field)) return undefined;
  return { field: field === table.key[0] ? undefined : field, descending: sort.startsWith('-') };
}

/** A secret field is refused in the same words as one that does not exist. */
export function selectionOf(c: Context, table: Table, sent: Submission): Selection {
  const refuse = (name: string): never => {
    throw new Refusal(c.invalid(name, c.t.haxite.admin.db.list.badArgument));
  };
  const kept: Record<string, string> = {};
  let query = table.query();
  for (const name of Object.keys(sent).filter((each) => /^(q$|(is|has|from|to)\.)/.test(each))) {
    const text = textIn(sent, name) ?? '';
    if (text.trim() === '') continue;
    kept[name] = text;
    query =
      name === 'q'
        ? query.where((is) => matches(is, table, text))
        : (narrow(c, table, query, name, text) ?? refuse(name));
  }
  const narrowed = Object.keys(kept).length > 0;
  const sort = textIn(sent, 'sort');
  if (sort) kept['sort'] = sort;
  return { query, narrowed, kept, order: orderOf(table, sort) ?? refuse('sort') };
}

const mostSortedAlphabetically = 5000;

/** Sorts text as people expect. No index serves that order, so a large table keeps the order of its index. */
export async function alphabetised(table: Table, selection: Selection): Promise<Selection> {
  const { order } = selection;
  if (!order.field || !isText(order.field)) return selection;
  const { precision } = await countOf(table.query(), mostSortedAlphabetically);
  return { ...selection, order: { ...order, alphabetical: precision === 'exact' } };
}
