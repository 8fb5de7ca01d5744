import type { Migration } from 'haxite/orm';

export const follows = ['20261220010715-blog'];

export default [
  { addColumn: 'cover', table: 'posts', type: 'string', length: 400, nullable: true, index: true },
] satisfies Migration;
