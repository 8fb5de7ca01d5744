// Sites have run this. A change to this table is a new migration, never an edit here.
import type { Migration } from '../../orm/index.js';

export default [
  {
    createTable: 'haxite_files',
    columns: {
      id: { type: 'string', length: 32 },
      field: { type: 'text' },
      value: { type: 'string', length: 400, nullable: true },
      token: { type: 'string', length: 64 },
      sender: { type: 'string', length: 64, nullable: true, index: true },
      created: { type: 'integer' },
      unused: { type: 'integer', nullable: true },
    },
    primaryKey: ['id'],
  },
] satisfies Migration;
