import { allowed, belongsTo, hasMany, integer, manyToMany, model, policy, resource, string } from 'haxite';
import { expect, onTestFinished, test } from 'vitest';
import { openWith } from '../orm/sites.js';

const fields = { name: string(20), rank: integer().default(0) };

async function withPolicy(rules) {
  const Thing = class Thing extends model('things', fields) {};
  policy(rules)(Thing);
  const database = await openWith('sqlite::memory:', [Thing]);
  onTestFinished(() => database.close());
  await Thing.create({ name: 'a' });
  return Thing;
}

test.each([
  [() => ({ read: true, feilds: [] }), 'The policy of Thing has no setting "feilds". Did you mean "fields"?'],
  [() => ({ read: true, fields: ['nmae'] }), 'Thing has no field "nmae". Did you mean "name"?'],
  [async () => true, 'The policy of Thing must not be async'],
  [() => ({ read: 1 }), 'must give "read" true, false or a condition'],
  [(user, is) => ({ read: is('rank', '=', user?.id) }), 'Thing.rank'],
])('a mistake in a policy is an error, and never more rows (%#)', async (rules, message) => {
  const Thing = await withPolicy(rules);
  await expect(async () => allowed(Thing, null).count()).rejects.toThrow(message);
});

test('a rule that is undefined means no, whatever "write" says', async () => {
  const Thing = await withPolicy((user) => ({ read: true, write: true, delete: user?.disabled }));
  expect([await allowed(Thing, null).update({ rank: 1 }), await allowed(Thing, null).delete()]).toEqual([
    1, 0,
  ]);
});

test('a row that cannot be read cannot be changed, whatever "change" says', async () => {
  const Thing = await withPolicy((_, is) => ({ read: is('rank', '=', 1), write: true }));
  expect([await allowed(Thing, null).update({ name: 'b' }), await allowed(Thing, null).delete()]).toEqual([
    0, 0,
  ]);
});

test('links obey the fields, the rule before and after, and the policy of their own model', async () => {
  let rules;
  class Label extends model('labels', fields) {}
  @policy((_, is) => ({ read: true, ...rules(is) }))
  class Box extends model('boxes', {
    labels: manyToMany(() => Label),
    stamps: manyToMany(() => Label, { through: 'stamps', key: 'boxId', otherKey: 'labelId' }),
  }) {}
  @policy(() => ({ read: true }))
  class Stamp extends model(
    'stamps',
    { box: belongsTo(() => Box), label: belongsTo(() => Label) },
    { key: ['boxId', 'labelId'], timestamps: false },
  ) {}
  const database = await openWith('sqlite::memory:', [Box, Label, Stamp]);
  onTestFinished(() => database.close());
  database.useModels([Box, Label, Stamp]);
  const [label] = [await Label.create({ name: 'open' }), await Box.create({})];
  async function add(relation, given) {
    rules = given;
    return (await allowed(Box, null).first())![relation].add(label).then(
      () => 'linked',
      ({ name }) => name,
    );
  }
  expect(await add('labels', () => ({ write: true, fields: [] }))).toBe('ValidationError');
  expect(await add('labels', (is) => ({ write: is.has('labels') }))).toBe('NotAllowedError');
  expect(await add('labels', (is) => ({ write: is.not(is.has('labels')) }))).toBe('NotAllowedError');
  expect(await add('stamps', () => ({ write: true }))).toBe('NotAllowedError');
  expect(await add('labels', () => ({ write: true }))).toBe('linked');
});

test('a cascade is followed through a table with no policy, and through a ring', async () => {
  class Board extends model('boards', { lists: hasMany(() => List) }) {}
  class List extends model('lists', {
    board: belongsTo(() => Board, { onDelete: 'cascade' }).nullable(),
    parent: belongsTo(() => List, { onDelete: 'cascade' }).nullable(),
    cards: hasMany(() => Card),
  }) {}
  @policy((_, is) => ({ read: true, write: is('rank', '=', 0) }))
  class Card extends model('cards', { ...fields, list: belongsTo(() => List, { onDelete: 'cascade' }) }) {}
  const database = await openWith('sqlite::memory:', [Board, List, Card]);
  onTestFinished(() => database.close());
  const first = await List.create({ board: await Board.create({}) });
  const second = await List.create({ parent: first });
  await first.update({ parent: second });
  const card = await Card.create({ name: 'a', rank: 1, list: second });
  await expect(allowed(Board, null).delete()).rejects.toThrow('in use');
  await card.update({ rank: 0 });
  expect([await allowed(Board, null).delete(), await Card.count()]).toEqual([1, 0]);
});

test('a resource needs a policy, and a key of one field', () => {
  class Open extends model('open', fields) {}
  @policy(() => true)
  class Pair extends model('pairs', fields, { key: ['name', 'rank'] }) {}
  expect(() => resource(Open)).toThrow(
    'resource(Open) would give every row to everyone. Give Open a @policy.',
  );
  expect(() => resource(Pair)).toThrow('resource(Pair) needs a key of one field');
});
