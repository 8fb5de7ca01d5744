// The rows that a picker or a filter offers. There is never a list of a whole large table.
import { matches } from './conditions.js';
import { rowLabel } from './labels.js';
import { idOfValue, valuesOfIds } from './row-ids.js';
import type { Link, Reference, Row } from './table.js';

export interface Choice {
  value: string;
  label: string;
  selected: boolean;
}

export interface Offer {
  rows: Row[];
  /** Whether the table is too large to list, so that it must be searched. */
  searchable: boolean;
  /** Whether the search found more than is offered. */
  more: boolean;
}

export const listedWhole = 50;
const foundAtOnce = 20;

/** A small table whole, or else the first rows that match `search`. */
export async function offerOf({ target, targetField }: Reference | Link, search = ''): Promise<Offer> {
  const usable = target.query().where(targetField.name, '!=', null);
  const first = await usable.limit(listedWhole + 1);
  if (first.length <= listedWhole) return { rows: first, searchable: false, more: false };
  if (search.trim() === '') return { rows: [], searchable: true, more: false };
  // A row that is named in full must be within reach, however many others contain its name.
  const exact = await usable.where((is) => matches(is, target, search, '=')).limit(foundAtOnce);
  const found = await usable.where((is) => matches(is, target, search)).limit(foundAtOnce + 1);
  const rows = [...exact, ...found.slice(0, foundAtOnce)];
  return { rows, searchable: true, more: found.length > foundAtOnce };
}

export async function rowsWithIds(
  { target, targetField }: Reference | Link,
  ids: Iterable<string>,
): Promise<Row[]> {
  const values = valuesOfIds(targetField, ids);
  return values.length > 0 ? target.query().where(targetField.name, 'in', values) : [];
}

/** Sorted by label. Rows of the same label are told apart by their key. */
export function choicesOf(
  { target, targetField }: Reference | Link,
  rows: readonly Row[],
  isSelected: (value: string) => boolean,
): Choice[] {
  const labels = new Map(
    rows.map((row) => [idOfValue(targetField, row[targetField.name]), rowLabel(target, row)]),
  );
  const all = [...labels.values()];
  return [...labels]
    .map(([value, label]) => ({
      value,
      label: all.indexOf(label) === all.lastIndexOf(label) ? label : `${label} (#${value})`,
      selected: isSelected(value),
    }))
    .sort((a, b) => collator.compare(a.label, b.label));
}

const collator = new Intl.Collator('en', { numeric: true });
