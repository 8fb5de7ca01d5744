// Sites have run this. A change to these tables is a new migration, never an edit here.
import type { Migration } from '../internal.js';

export default [
  {
    createTable: 'haxite_audit',
    columns: {
      id: { type: 'id' },
      time: { type: 'timestamp' },
      userId: { type: 'integer' },
      login: { type: 'string', length: 64 },
      kind: { type: 'string', length: 8 },
      means: { type: 'text' },
      tableName: { type: 'string', length: 191 },
      rowId: { type: 'string', length: 191 },
      label: { type: 'text' },
      changes: { type: 'json' },
    },
    indexes: [{ columns: ['tableName', 'rowId', 'id'] }, { columns: ['userId', 'id'] }],
  },
] satisfies Migration;
