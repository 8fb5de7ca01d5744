import { expect, test } from 'vitest';
import { project, typeErrors } from '../orm/pulled.js';

const uses = `
import { belongsTo, DatabaseAdmin, manyToMany, model, string } from 'haxite';

class Tag extends model('tags', { name: string(9), notes: manyToMany(() => Note) }) {}
const fields = { title: string(9), token: string(9).secret(), tag: belongsTo(() => Tag) };

class Note extends model('notes', { title: string(9), tag: belongsTo(() => Tag), tags: manyToMany(() => Tag) }, {
  admin: {
    columns: ['id', 'title', 'tag', 'created'],
    readOnly: ['tags'],
    actions: { trim: { label: 'Trim', run: (note) => note.update({ title: note.title.trim() }) } },
  },
}) {}

// @ts-expect-error misspelt
model('a', fields, { admin: { columns: ['titel'] } });
// @ts-expect-error secret
model('a', fields, { admin: { search: ['token'] } });
// @ts-expect-error not one value
model('a', { tags: manyToMany(() => Tag) }, { admin: { columns: ['tags'] } });
// @ts-expect-error not a number
model('a', fields, { admin: { actions: { x: { label: 'x', run: (row) => (row.title = 1) } } } });

new DatabaseAdmin({ users: { columns: ['login'], actions: { x: { label: 'x', run: (user) => user.stamp } } } });
// @ts-expect-error secret
new DatabaseAdmin({ users: { columns: ['passwordHash'] } });
`;

test('admin settings take a model’s own names, and none of its secrets', () => {
  const errors = typeErrors(project({ 'uses.ts': uses }));
  // Without a site's generated types, only this file's errors mean anything.
  expect(errors.split('\n').filter((line) => /uses\.ts|^tsc|^error/.test(line))).toEqual([]);
}, 120_000);
