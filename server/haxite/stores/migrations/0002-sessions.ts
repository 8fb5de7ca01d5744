// Sites have run this. A change to these tables is a new migration, never an edit here.
import type { Migration } from '../../orm/index.js';

export default [
  {
    createTable: 'haxite_sessions',
    columns: {
      id: { type: 'string', length: 64 },
      kind: { type: 'string', length: 8 },
      userId: { type: 'integer', nullable: true, index: true },
      login: { type: 'string', length: 191 },
      stamp: { type: 'string', length: 64 },
      ip: { type: 'string', length: 45 },
      created: { type: 'integer' },
      lastSeen: { type: 'integer' },
      version: { type: 'integer' },
      data: { type: 'text' },
      history: { type: 'text' },
    },
    primaryKey: ['id'],
    indexes: [
      { columns: ['lastSeen', 'id'] },
      { columns: ['login', 'id'] },
      { columns: ['kind', 'created'] },
    ],
  },
  {
    createTable: 'haxite_counters',
    columns: {
      name: { type: 'string', length: 64 },
      count: { type: 'integer' },
      expires: { type: 'integer', index: true },
    },
    primaryKey: ['name'],
  },
] satisfies Migration;
