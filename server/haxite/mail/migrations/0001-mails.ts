// Sites have run this. A change to this table is a new migration, never an edit here.
import type { Migration } from '../../orm/index.js';

export default [
  {
    createTable: 'haxite_mails',
    columns: {
      id: { type: 'string', length: 36 },
      template: { type: 'text' },
      recipients: { type: 'text' },
      state: { type: 'string', length: 8 },
      error: { type: 'text', nullable: true },
      created: { type: 'integer' },
      message: { type: 'text' },
    },
    primaryKey: ['id'],
    indexes: [{ columns: ['state', 'created'] }, { columns: ['created'] }],
  },
] satisfies Migration;
