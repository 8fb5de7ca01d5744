import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  backUp,
  integer,
  loadMigrations,
  migrate,
  model,
  rollback,
  string,
  text,
  type Migration,
} from '../../../../server/haxite/orm/index.js';
import { diffModels } from '../../../../server/haxite/orm/migrations/diff.js';
import { writeSteps } from '../../../../server/haxite/orm/migrations/write.js';
import { tempFolder } from '../../../support/folders.js';
import { layoutOf, siteSets } from '../sites.js';
import type { Context } from '../suite/context.js';
import { refusalOf } from './seed.js';

export function caseMigrationTests(context: Context) {
  function history() {
    const migrations: Migration[] = [];
    const sets = () => siteSets(...migrations);
    async function change(Model, ...renames: string[]) {
      const { steps, obstacles } = diffModels([Model], sets(), renames);
      expect(obstacles).toEqual([]);
      const folder = tempFolder({ 'package.json': '{ "type": "module" }' });
      writeSteps({ folder, name: 'change', sets: [] }, steps);
      expect((await loadMigrations(folder))[0]?.migration).toEqual(steps);
      await migrate(context.database, siteSets(...migrations, steps));
      migrations.push(steps);
      expect(diffModels([Model], sets()).steps).toEqual([]);
      return Model;
    }
    return { change, sets };
  }

  test('ignoring case is added, follows renames and changes, and is rolled back', async () => {
    const { change, sets } = history();
    const Plain = await change(model('tags', { name: string(10).unique() }));
    const before = await layoutOf(context.database);
    await Plain.insertMany([{ name: 'É' }, { name: 'é' }]);
    const Caseless = model('tags', { name: string(10).unique({ ignoreCase: true }) });
    await expect(change(Caseless)).rejects.toThrow(/ignores case[^]*(unique|duplicate)/i);
    expect(await layoutOf(context.database)).toEqual(before);
    await Plain.where({ name: 'é' }).delete();
    await change(Caseless);
    expect(await refusalOf(Caseless.create({ name: 'é' }))).toEqual({ name: 'taken' });
    const label = (field) => model('labels', { label: field.column('a "b` c').unique({ ignoreCase: true }) });
    const Renamed = await change(label(string(10)), 'tags=labels', 'labels.name=a "b` c');
    expect(await refusalOf(Renamed.create({ label: 'é' }))).toEqual({ label: 'taken' });
    const Long = await change(label(text().nullable()));
    expect(await refusalOf(Long.create({ label: 'é' }))).toEqual({ label: 'taken' });
    await Long.insertMany([{}, {}]);
    await Long.where({ label: null }).delete();
    if (context.name === 'sqlite') {
      const copy = join(tempFolder(), 'copy.db');
      await backUp(context.url, '/', copy);
      expect(existsSync(copy)).toBe(true);
    }
    for (let step = 0; step < 3; step++) await rollback(context.database, sets());
    expect(await layoutOf(context.database)).toEqual(before);
    await Plain.create({ name: 'é' });
  });

  test('a set of fields that ignores case is changed and dropped', async () => {
    const { change } = history();
    const tags = (owner) =>
      model(
        'tags',
        { owner, name: string(10) },
        { unique: [{ fields: ['owner', 'name'], ignoreCase: true }] },
      );
    await (
      await change(tags(integer()))
    ).insertMany([
      { owner: 1, name: 'a' },
      { owner: 2, name: 'A' },
    ]);
    const Tag = await change(tags(string(30)));
    await Tag.insertMany([
      { owner: 'x', name: 'ab' },
      { owner: 'xa', name: 'b' },
    ]);
    expect(await refusalOf(Tag.create({ owner: 'X', name: 'AB' }))).toEqual({
      owner: 'taken',
      name: 'taken',
    });
    const Bare = await change(model('tags', { owner: string(30) }));
    await Bare.create({ owner: 'X' });
    const numbers = model('numbers', { n: integer() }, { unique: [{ fields: ['n'], ignoreCase: true }] });
    expect(diffModels([numbers], []).obstacles.join()).toContain('have a column of text');
    expect(() => integer().unique({ ignoreCase: true })).toThrow('Only text has a case');
  });
}
