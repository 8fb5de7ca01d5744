import type { Migration } from 'haxite/orm';

export default [
  {
    createTable: 'posts',
    columns: {
      id: { type: 'id' },
      title: { type: 'string', length: 255 },
      body: { type: 'text' },
      authorId: {
        type: 'integer',
        references: { table: 'haxite_users', column: 'id', onDelete: 'restrict' },
      },
      created: { type: 'timestamp' },
      modified: { type: 'timestamp' },
    },
    indexes: [{ columns: ['created'] }],
  },
  {
    createTable: 'comments',
    columns: {
      id: { type: 'id' },
      body: { type: 'string', length: 2000 },
      postId: { type: 'integer', references: { table: 'posts', column: 'id', onDelete: 'cascade' } },
      authorId: { type: 'integer', references: { table: 'haxite_users', column: 'id', onDelete: 'cascade' } },
      created: { type: 'timestamp' },
      modified: { type: 'timestamp' },
    },
  },
  {
    createTable: 'tags',
    columns: {
      id: { type: 'id' },
      name: { type: 'string', length: 40, unique: true },
      created: { type: 'timestamp' },
      modified: { type: 'timestamp' },
    },
  },
  {
    createTable: 'posts_tags',
    columns: {
      postId: { type: 'integer', references: { table: 'posts', column: 'id', onDelete: 'cascade' } },
      tagId: { type: 'integer', references: { table: 'tags', column: 'id', onDelete: 'cascade' } },
    },
    primaryKey: ['postId', 'tagId'],
  },
] satisfies Migration;
