// Sites have run this. A change to this table is a new migration, never an edit here.
import type { Migration } from '../../orm/index.js';

export default [
  {
    createTable: 'haxite_receipts',
    columns: {
      id: { type: 'string', length: 64 },
      digest: { type: 'string', length: 64 },
      answer: { type: 'text', nullable: true },
      expires: { type: 'integer', index: true },
    },
    primaryKey: ['id'],
  },
] satisfies Migration;
