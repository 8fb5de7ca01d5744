import { adminUrl } from '../../admin-url.js';
import { isMisfit, Refusal, type Context } from '../../internal.js';
import { cellsFor, isNumeric, type Cell } from '../cells.js';
import { countOf, type Count } from '../conditions.js';
import { fieldLabel, rowAnchor, say, tableLabel } from '../labels.js';
import { idOf } from '../row-ids.js';
import type { Submission } from '../submission.js';
import { isSortable, type Field, type Table } from '../table.js';
import { filtersOf, type Filter } from './filters.js';
import { pageOf } from './paging.js';
import { alphabetised, selectionOf, type Selection } from './selection.js';

interface Column {
  label: string;
  numeric: boolean;
  href?: string | undefined;
  sorted?: 'ascending' | 'descending' | undefined;
}

export interface ListPage {
  title: string;
  count: Count;
  search: string;
  sort: string | undefined;
  narrowed: boolean;
  readOnly: boolean;
  mayAdd: boolean;
  filters: Filter[];
  activeFilters: number;
  columns: Column[];
  /** The cell that leads a row links to it. */
  rows: {
    id: string;
    label: string;
    cells: (Cell & { column: string; numeric: boolean; leads: boolean })[];
  }[];
  /** Empty when rows cannot be ticked. */
  actions: { name: string; label: string }[];
  hrefs: Record<'list' | 'add' | 'export' | 'import' | 'actions', string> &
    Record<'first' | 'previous' | 'next' | 'last', string | undefined>;
}

export async function sizeOf(c: Context, table: Table): Promise<Count> {
  if (table.hidesRows) return countOf(table.query());
  const { rows, exact } = await c.app.database.estimateRows(table.name);
  return { rows, precision: exact ? 'exact' : 'about' };
}

function columnOf(c: Context, table: Table, field: Field, { order, kept }: Selection): Column {
  const isSorted = field === (order.field ?? table.key[0]);
  const sort = `${isSorted && !order.descending ? '-' : ''}${field.name}`;
  return {
    label: fieldLabel(c, table, field),
    numeric: isNumeric(field) && !table.parentBy(field) && !table.key.includes(field),
    href: isSortable(field) ? adminUrl(c)('db.list', { ...kept, sort, _table: table.slug }) : undefined,
    sorted: isSorted ? (order.descending ? 'descending' : 'ascending') : undefined,
  };
}

export function actionsOf(c: Context, table: Table): ListPage['actions'] {
  if (table.key.length === 0) return [];
  const own = Object.entries((table.may('change') && table.settings.actions) || {}).map(
    ([name, { label }]) => ({
      name,
      label: say(c, label),
    }),
  );
  return [
    ...own.filter(({ name }) => name !== 'delete'),
    ...(table.may('delete') ? [{ name: 'delete', label: c.t.haxite.admin.db.delete }] : []),
  ];
}

export async function listPage(c: Context, table: Table, sent: Submission): Promise<ListPage> {
  const selection = await alphabetised(table, selectionOf(c, table, sent));
  const { kept, narrowed } = selection;
  const { rows, previous, next, last } = await pageOf(table, selection, sent).catch((error: unknown) => {
    // A filter's value may be of a type that only the database can check.
    throw isMisfit(error) ? new Refusal(c.invalid('is', c.t.haxite.admin.db.list.badArgument)) : error;
  });
  const fields = table.columns;
  const show = await cellsFor(c, table, rows, fields, 80);
  const columns = fields.map((field) => columnOf(c, table, field, selection));

  const plain = fields.filter((field) => !table.parentBy(field));
  const leader = plain.find((field) => table.labelFields.includes(field)) ?? plain[0];
  const extra = leader || table.key.length === 0 ? [] : [{ label: c.t.haxite.admin.db.row, numeric: false }];
  const here = { _table: table.slug };
  const pageAt = (place?: object): string | undefined =>
    place && adminUrl(c)('db.list', { ...kept, ...place, ...here });
  return {
    title: tableLabel(c, table),
    count: await (narrowed ? countOf(selection.query) : sizeOf(c, table)),
    search: kept['q'] ?? '',
    sort: kept['sort'],
    narrowed,
    readOnly: !table.may('add') && !table.may('change'),
    mayAdd: table.may('add'),
    filters: await filtersOf(c, table, selection),
    activeFilters: Object.keys(kept).filter((name) => name.includes('.')).length,
    columns: [...extra, ...columns],
    rows: rows.map((row) => {
      const anchor = rowAnchor(c, table, row);
      const cells = fields.map((field, at) => {
        const { label: column, numeric } = columns[at] as Column;
        const cell = { ...show(row, field), column, numeric, leads: field === leader };
        if (!cell.leads || !anchor.href) return cell;
        const isBlank = cell.look === 'none' || cell.label.trim() === '';
        return { ...cell, href: anchor.href, label: isBlank ? anchor.label : cell.label };
      });
      const own = extra.map(({ label }) => ({
        ...anchor,
        look: 'text' as const,
        column: label,
        numeric: false,
        leads: true,
      }));
      return { id: idOf(table, row), label: anchor.label, cells: [...own, ...cells] };
    }),
    actions: actionsOf(c, table),
    hrefs: {
      list: adminUrl(c)('db.list', here),
      add: adminUrl(c)('db.add', here),
      import: adminUrl(c)('db.importForm', here),
      export: adminUrl(c)('db.export', { ...kept, ...here }),
      actions: adminUrl(c)('db.act', { ...kept, ...here }),
      first: pageAt(previous && {}),
      previous: pageAt(previous),
      next: pageAt(next),
      last: pageAt(last),
    },
  };
}
