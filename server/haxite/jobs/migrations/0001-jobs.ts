// Sites have run this. A change to these tables is a new migration, never an edit here.
import type { Migration } from '../../orm/index.js';

export default [
  {
    createTable: 'haxite_jobs',
    columns: {
      id: { type: 'string', length: 40 },
      name: { type: 'string', length: 100 },
      payload: { type: 'text' },
      state: { type: 'string', length: 8 },
      due: { type: 'integer' },
      attempts: { type: 'integer' },
      uniqueKey: { type: 'string', length: 64, nullable: true, unique: true },
      owner: { type: 'string', length: 100, nullable: true },
      started: { type: 'integer', nullable: true },
      error: { type: 'text', nullable: true },
    },
    primaryKey: ['id'],
    indexes: [{ columns: ['state', 'due', 'id'] }],
  },
  {
    createTable: 'haxite_schedules',
    columns: {
      name: { type: 'string', length: 100 },
      handled: { type: 'integer' },
    },
    primaryKey: ['name'],
  },
] satisfies Migration;
