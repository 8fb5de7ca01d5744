import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Item, Label, Shelf, Word } from '../models.js';
import { preview } from '../pages.js';

const fields = {
  items:
    'id name notes stock serial weight price onSale checked size made seen extra photo token shelfId shelf labels created',
  words: 'lang spelling uses',
  users: 'id login level disabled teamId teams',
  labels: 'name items',
};

const texts = fc.constantFrom(
  ...' 0 1 -1 1.5 1e400 1,2 true null small ~ ~none ~00 ~2c . .. % " \\ 😀 __proto__ constructor [] {"a":"\\u0000"} "\\ud800"'.split(
    ' ',
  ),
  ...'0000-01-01 0001-01-01 9999-12-31 9999-12-31T23:59-10:00 2024-02-30 2024-01-01T25:00 en,a'.split(' '),
  ...[10, 16, 19, 25, 400].map((length) => '9'.repeat(length)),
  ' ',
  '\r\n',
);

const requests = fc.constantFrom(...Object.entries(fields)).chain(([table, list]) => {
  const names = fc.constantFrom(...list.split(' '));
  const prefixed = (...prefixes: string[]) =>
    fc.tuple(fc.constantFrom(...prefixes), names).map((parts) => parts.join(''));
  const some = (keys: fc.Arbitrary<string>) =>
    fc.dictionary(keys, texts, { minKeys: 1, maxKeys: 2, noNullPrototype: true });
  return fc.record({
    table: fc.constant(table),
    id: texts,
    sort: prefixed('', '-'),
    filters: some(fc.oneof(prefixed('is.', 'is.', 'has.', 'from.', 'to.'), fc.constant('q'))),
    place: some(fc.constantFrom('after', 'before', 'at', 'skip', 'page')),
    values: some(names),
    form: some(
      fc.oneof(
        names,
        prefixed('find-', 'linked-', 'clear-'),
        fc.constantFrom('form-version', 'ids', 'reach'),
      ),
    ),
  });
});

export function nonsense(the) {
  test('no argument, form value or cell makes a page fail', async () => {
    const [shelf, label] = [await Shelf.create({ name: 'Top' }), await Label.create({ name: 'New' })];
    const item = await Item.create({ name: 'Lamp', shelf, labels: [label] });
    await Word.create({ lang: 'en', spelling: 'a' });
    const statuses = new Set<number>();
    for (const { table, id, sort, filters, place, values, form } of fc.sample(requests, {
      seed: 6,
      numRuns: 40,
    })) {
      const [list, query] = [`/db/${table}`, (args) => new URLSearchParams(args).toString()];
      const csv = [Object.keys(values), Object.values(values)]
        .map((row) => row.map((cell) => `"${cell.replaceAll('"', '""')}"`).join())
        .join('\n');
      const tries = {
        filter: () => the.admin.get(`${list}?${query(filters)}`),
        page: () => the.admin.get(`${list}?${query({ sort, after: item.id, ...place })}`),
        row: () => the.admin.get(`${list}/${encodeURIComponent(id)}`),
        log: () => the.admin.get(`/db/haxite_audit?${query({ table, row: id, ...place })}`),
        prefill: () => the.admin.get(`${list}/new?${query(form)}`),
        create: () => the.admin.post(`${list}/new`, { name: 'x', lang: 'en', spelling: id, ...values }),
        update: () => the.admin.post(`/db/items/${item.id}`, { ...values, ...form }),
        action: () => the.admin.post(`${list}/actions`, { action: 'delete', ids: id, ...form }),
        preview: () => preview(the.admin, table, csv),
      };
      for (const [name, send] of Object.entries(tries)) {
        const { status } = await send();
        statuses.add(status);
        expect
          .soft(
            status,
            JSON.stringify({ name, table, id, sort, filters, place, values, form }).replace(/9{30,}/g, '9…'),
          )
          .toBeLessThan(500);
      }
    }
    expect([...statuses]).toEqual(expect.arrayContaining([200, 303, 404, 422]));
  }, 240_000);
}
