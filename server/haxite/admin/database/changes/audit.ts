import { integer, json, model, string, text, timestamp } from '../../internal.js';
import { exactValue } from '../exact-values.js';
import { fingerprint } from '../submission.js';
import type { Field, Row, Table } from '../table.js';
import { clip, toText } from '../values.js';

/** What became of one field, or of one relation's links. A secret has its name alone. */
export interface Change {
  name: string;
  from?: string | null;
  to?: string | null;
  added?: string[];
  removed?: string[];
}

export type ChangeKind = 'created' | 'changed' | 'deleted';

/** One change to one row. It has no foreign key, so that it outlives the row and the user. */
export class AuditEntry extends model(
  'haxite_audit',
  {
    time: timestamp(),
    userId: integer(),
    login: string(64),
    kind: string(8),
    /** The label of the action, the import or the cascade that did it; '' for a form. */
    means: text(),
    tableName: string(191),
    rowId: string(191),
    label: text(),
    changes: json<Change[]>(),
  },
  { timestamps: false },
) {}

/** A row's values as text, which later changes to the record leave alone. */
export type Snapshot = ReadonlyMap<Field, string | null>;

const keptLength = 300;

export function snapshotOf(table: Table, row: Row): Snapshot {
  return new Map(
    table.allFields.map((field) => [
      field,
      row[field.name] == null ? null : toText(field, exactValue(row, field)),
    ]),
  );
}

/** Where two long texts begin to differ, which is the part worth keeping. */
function firstDifference(from: string | null, to: string | null): number {
  if (from === null || to === null) return 0;
  let at = 0;
  while (at < from.length && from[at] === to[at]) at++;
  return at < keptLength / 2 ? 0 : at - 40;
}

export function changesBetween(
  table: Table,
  before: Snapshot | undefined,
  after: Snapshot | undefined,
): Change[] {
  return table.allFields.flatMap((field): Change[] => {
    const [from, to] = [before?.get(field) ?? null, after?.get(field) ?? null];
    const { name } = field;
    if (from === to || field.builtIn) return [];
    if (table.isUsers && name === 'passwordHash') return to ? [{ name: 'password' }] : [];
    if (field.secret) return table.secrets.includes(field) && after ? [{ name }] : [];
    if (field.kind === 'bytes') return [{ name }];
    const start = firstDifference(from, to);
    const keep = (value: string | null): string | null =>
      value && (start > 0 ? '…' : '') + clip(value.slice(start), keptLength);
    return [{ name, from: keep(from), to: keep(to) }];
  });
}

/** A key that is too long for the log's index is stored as its digest, after a sign that no id holds. */
export const loggedId = (id: string): string => (id.length > 191 ? `%${fingerprint(id)}` : id);
