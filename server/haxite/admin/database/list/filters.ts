import type { Context } from '../../internal.js';
import { mayUse, usableLinks } from '../access.js';
import { choicesOf, offerOf, rowsWithIds, type Choice } from '../choices.js';
import { fieldLabel, linkLabel } from '../labels.js';
import { idOfValue, nullId } from '../row-ids.js';
import type { Field, Link, Reference, Table } from '../table.js';
import { hasDays, type Selection } from './selection.js';

/** The inputs that narrow a list by one field or relation. */
export interface Filter {
  name: string;
  label: string;
  /** For `is.NAME`. */
  choices: Choice[];
  /** For `has.NAME`, when the related table is too large to list. */
  search?: string | undefined;
  days?: { from: string; to: string };
}

type Kept = Selection['kept'];

async function relationFilter(relation: Reference | Link, label: string, kept: Kept): Promise<Filter> {
  const { name } = relation;
  const chosen = kept[`is.${name}`];
  const { rows, searchable } = await offerOf(relation);
  const current = searchable && chosen ? await rowsWithIds(relation, [chosen]) : [];
  const choices = choicesOf(relation, [...rows, ...current], (value) => value === chosen);
  const canSearch = searchable && !('declared' in relation && !relation.declared);
  return { name, label, choices, search: canSearch ? (kept[`has.${name}`] ?? '') : undefined };
}

async function fieldFilter(c: Context, table: Table, field: Field, kept: Kept): Promise<Filter> {
  const words = c.t.haxite.admin.db;
  const parent = table.parentBy(field);
  const name = parent?.name ?? field.name;
  const filter: Filter = { name, label: fieldLabel(c, table, field), choices: [] };
  const offer = (value: string, label: string): void =>
    void filter.choices.push({ value, label, selected: value === kept[`is.${name}`] });

  if (parent && mayUse(c, parent.target))
    Object.assign(filter, await relationFilter(parent, filter.label, kept));
  else if (hasDays(field)) filter.days = { from: kept[`from.${name}`] ?? '', to: kept[`to.${name}`] ?? '' };
  else if (field.kind === 'boolean')
    for (const value of [true, false]) offer(String(value), value ? words.yes : words.no);
  else for (const value of field.values ?? []) offer(idOfValue(field, value), value);
  if (field.nullable && (filter.choices.length > 0 || filter.search !== undefined))
    offer(nullId, words.noValue);
  return filter;
}

export async function filtersOf(c: Context, table: Table, { kept }: Selection): Promise<Filter[]> {
  const filters: Filter[] = [];
  for (const field of table.fields) filters.push(await fieldFilter(c, table, field, kept));
  for (const link of usableLinks(c, table))
    filters.push(await relationFilter(link, linkLabel(c, link), kept));
  for (const { name, choices } of filters) {
    // A filter that came by the address alone must show too, or the next search would drop it.
    const value = kept[`is.${name}`];
    if (value && !choices.some(({ selected }) => selected))
      choices.push({ value, label: value, selected: true });
  }
  return filters
    .filter(({ choices, search, days }) => choices.length > 0 || search !== undefined || days)
    .sort((a, b) => Number(Boolean(a.days)) - Number(Boolean(b.days)));
}
