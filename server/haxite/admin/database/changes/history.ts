import { adminUrl } from '../../admin-url.js';
import { parseText, type Context, type Query } from '../../internal.js';
import { zoneOf } from '../../time-zone.js';
import { mayUse, usableLinks } from '../access.js';
import { formatTime } from '../cells.js';
import { fieldLabel, linkLabel, say, tableLabel, type Anchor } from '../labels.js';
import { named, type Table } from '../table.js';
import type { Tables } from '../tables.js';
import { AuditEntry, loggedId, type Change } from './audit.js';
import { visibleEntries } from './visible-entries.js';

export interface ShownChange {
  label: string;
  /** Both are undefined for a secret. */
  from?: string | undefined;
  to?: string | undefined;
}

export interface HistoryEntry {
  time: string;
  instant: string;
  login: string;
  kind: string;
  means: string;
  table: string;
  row: Anchor;
  changes: ShownChange[];
}

export interface History {
  entries: HistoryEntry[];
  /** The address of the entries before these. */
  older: string | undefined;
}

/** What is shown follows today's models: a field that has become secret, or is gone, keeps its values to itself. */
export function showChanges(
  c: Context,
  table: Table,
  changes: readonly Change[],
  isOwn = true,
): ShownChange[] {
  const words = c.t.haxite.admin.db;
  return changes.flatMap(({ name, from, to, added, removed }): ShownChange[] => {
    if (added || removed) {
      const link = usableLinks(c, table).find(named(name));
      // The names of linked rows were logged as their editor saw them.
      return link && (isOwn || !link.target.hidesRows)
        ? [
            {
              label: linkLabel(c, link),
              from: removed?.join(', ') || undefined,
              to: added?.join(', ') || undefined,
            },
          ]
        : [];
    }
    const field = table.allFields.find(named(name));
    if (!field) return [{ label: name === 'password' ? words.fields.password : name }];
    const show = (text: string | null | undefined): string | undefined => {
      if (field.secret || text == null) return undefined;
      const time = field.kind === 'timestamp' && zoneOf(c) !== 'UTC' && parseText('timestamp', text);
      if (time instanceof Date) return formatTime(c, time, 'medium');
      return field.kind === 'boolean' ? (text === 'true' ? words.yes : words.no) : text || '“”';
    };
    return [{ label: fieldLabel(c, table, field), from: show(from), to: show(to) }];
  });
}

function showEntry(c: Context, table: Table, entry: AuditEntry): HistoryEntry {
  const { time, login, kind, means, rowId, label, changes } = entry;
  const linked = kind !== 'deleted' && /^[^%]/.test(rowId);
  return {
    time: formatTime(c, time, 'medium'),
    instant: time.toISOString(),
    login,
    kind,
    means: say(c, means),
    table: tableLabel(c, table),
    row: { label, href: linked ? adminUrl(c)('db.row', { _table: table.slug, _id: rowId }) : undefined },
    changes: showChanges(c, table, changes, entry.userId === c.member.id),
  };
}

export interface Scope {
  table?: string | undefined;
  row?: string | undefined;
  before?: number | undefined;
}

/** A page looks at no more entries than this, however few of them a policy lets through. */
const search = { batch: 500, batches: 10 };

/** The latest entries, of the tables and rows that the user may see. */
export async function historyOf(c: Context, tables: Tables, scope: Scope, count: number): Promise<History> {
  const names = [...tables.values()]
    .filter((table) => mayUse(c, table) && (scope.table ?? table.name) === table.name)
    .map(({ name }) => name);
  // Asked this way round, the database reads back from the latest entry, rather than sort a table's whole log.
  const anyRow = AuditEntry.where((is) => is.not(is('tableName', 'not in', names)));
  const ofRow = (id: string): Query<AuditEntry> =>
    AuditEntry.where('tableName', 'in', names).where('rowId', '=', loggedId(id));
  const query = (scope.row === undefined ? anyRow : ofRow(scope.row)).orderBy('id', 'desc');
  const isFiltered = names.some((name) => tables.get(name)?.hidesRows);
  const size = isFiltered && scope.row === undefined ? search.batch : count + 1;
  const found: AuditEntry[] = [];
  let { before } = scope;
  for (let left = search.batches; left > 0 && found.length <= count; left--) {
    const batch = await (before === undefined ? query : query.where('id', '<', before)).limit(size);
    const visible = new Set<AuditEntry>();
    for (const name of new Set(batch.map(({ tableName }) => tableName))) {
      const own = batch.filter(({ tableName }) => tableName === name);
      for (const entry of await visibleEntries(c, tables.get(name) as Table, own)) visible.add(entry);
    }
    found.push(...batch.filter((entry) => visible.has(entry)));
    before = batch[size - 1]?.id;
    if (before === undefined) break;
  }
  if (found.length > count) before = found[count - 1]?.id;
  return {
    entries: found.slice(0, count).map((entry) => showEntry(c, tables.get(entry.tableName) as Table, entry)),
    older: before === undefined ? undefined : adminUrl(c)('db.audit', { ...scope, before }),
  };
}
