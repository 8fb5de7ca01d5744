import type { Migration } from 'haxite/orm';

export default [
  {
    createTable: 'tasks',
    columns: {
      id: { type: 'id' },
      name: { type: 'string', length: 40 },
      gone: { type: 'integer', default: 0, index: true },
      rank: { type: 'integer', default: 0 },
      ownerId: { type: 'integer', references: { table: 'haxite_users', column: 'id', onDelete: 'restrict' } },
      created: { type: 'timestamp' },
      modified: { type: 'timestamp' },
    },
    indexes: [{ columns: ['name', 'rank'] }],
  },
  {
    createTable: 'old',
    columns: {
      id: { type: 'id' },
      note: { type: 'text' },
      created: { type: 'timestamp' },
      modified: { type: 'timestamp' },
    },
  },
  {
    createTable: 'samples',
    columns: {
      id: { type: 'id' },
      short: { type: 'string', length: 20 },
      long: { type: 'text' },
      whole: { type: 'integer', default: 7 },
      huge: { type: 'bigint' },
      real: { type: 'float' },
      money: { type: 'decimal', precision: 30, scale: 4 },
      flag: { type: 'boolean' },
      day: { type: 'date' },
      instant: { type: 'timestamp' },
      mood: { type: 'enum', values: ['glad', 'sad'] },
      data: { type: 'json' },
      blob: { type: 'bytes' },
      token: { type: 'string', length: 36 },
      absent: { type: 'text', nullable: true },
      created: { type: 'timestamp' },
      modified: { type: 'timestamp' },
    },
  },
  {
    createTable: 'files',
    columns: {
      id: { type: 'id' },
      name: { type: 'string', length: 80, unique: true },
      created: { type: 'timestamp' },
      modified: { type: 'timestamp' },
    },
  },
  { addColumn: 'email', table: 'haxite_users', type: 'string', length: 200, nullable: true },
] satisfies Migration;
