import type { Migration } from 'haxite/orm';

export default [
  { renameTable: 'tasks', to: 'jobs' },
  { renameColumn: 'name', table: 'jobs', to: 'title' },
  { dropIndex: ['title', 'rank'], table: 'jobs' },
  { changeColumn: 'title', table: 'jobs', type: 'string', length: 80, index: true },
  { addIndex: ['title', 'ownerId'], table: 'jobs', unique: true },
  { dropColumn: 'gone', table: 'jobs' },
  { dropColumn: 'rank', table: 'jobs' },
  { dropTable: 'old' },
] satisfies Migration;
