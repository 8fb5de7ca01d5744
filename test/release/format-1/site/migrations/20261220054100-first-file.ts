import type { Migration } from 'haxite/orm';

export default [
  {
    run: (db) => db.insertInto('files').values({ name: 'readme', created: new Date(0), modified: new Date(0) }).execute(),
    undo: (db) => db.deleteFrom('files').where('name', '=', 'readme').execute(),
  },
] satisfies Migration;
