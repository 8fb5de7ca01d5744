import { expect, test } from 'vitest';
import { Item, Label, Order, Part, Shelf } from '../models.js';
import { act, formOf, textOf } from '../pages.js';

export function deleting(the) {
  test('shows what goes with a row, through every cascade, and logs it', async () => {
    const item = await Item.create({ name: 'Lamp', labels: [new Label({ name: 'New' })] });
    const other = await Item.create({ name: 'Desk' });
    const bulb = await Part.create({ name: 'Bulb', item });
    await Part.create({ name: 'Wire', item: other, within: bulb });
    const page = await the.admin.get(`/db/items/${item.id}/delete`);
    expect(textOf(page)).toContain(
      'Also deleted: Parts 2 rows Bulb Wire Kept, and unlinked: Labels 1 row New',
    );
    expect((await the.admin.post('/db/items/actions', formOf(page))).status).toBe(303);
    expect([await Item.count(), await Part.count(), await Label.count()]).toEqual([1, 0, 1]);
    const log = textOf(await the.admin.get('/db/haxite_audit'));
    for (const name of ['Items › Lamp', 'Parts › Bulb', 'Parts › Wire'])
      expect(log).toContain(`Deleted by admin ${name}`);
  });

  test('shows what is cleared, and what blocks', async () => {
    const item = await Item.create({ name: 'Lamp', shelf: new Shelf({ name: 'Top' }) });
    await Order.create({ name: 'Order 1', item });
    const blocked = await act(the.admin, 'items', 'delete', [item.id]);
    expect([blocked.status, await Item.count()]).toEqual([409, 1]);
    expect(textOf(blocked)).toContain('In the way: Orders 1 row Order 1');
    expect(textOf(await the.admin.get(`/db/shelves/${item.shelfId}/delete`))).toContain(
      'cleared: Items · Shelf 1 row Lamp',
    );
    await act(the.admin, 'shelves', 'delete', [item.shelfId]);
    expect(textOf(await the.admin.get(`/db/items/${item.id}`))).toContain(
      'Changed by admin Through a deletion',
    );
  });

  test('a yes does not cover rows that came after the question', async () => {
    const item = await Item.create({ name: 'Lamp' });
    const asked = formOf(await the.admin.get(`/db/items/${item.id}/delete`));
    await Part.create({ name: 'Bulb', item });
    expect((await the.admin.post('/db/items/actions', asked)).status).toBe(409);
    expect(await Part.count()).toBe(1);
  });

  test('rows that belong to each other are deleted once', async () => {
    const item = await Item.create({ name: 'Lamp' });
    const a = await Part.create({ name: 'a', item });
    const b = await Part.create({ name: 'b', item, within: a });
    await a.update({ withinId: b.id });
    expect(textOf(await the.admin.get(`/db/parts/${a.id}/delete`))).toContain('Also deleted: Parts 1 row b');
  });

  test('an action takes every row of a filtered list, and no other', async () => {
    await Item.insertMany(Array.from({ length: 70 }, (_, n) => ({ name: `n${n}`, onSale: n < 60 })));
    const asked = await the.admin.post('/db/items/actions?is.onSale=true', {
      action: 'delete',
      scope: 'all',
    });
    const { location } = await the.admin.post('/db/items/actions?is.onSale=true', formOf(asked));
    expect([location, await Item.count()]).toEqual(['/db/items?is.onSale=true', 10]);
    expect((await the.admin.post('/db/items/actions', { action: 'constructor', ids: 1 })).status).toBe(422);
  });

  test('a site’s action is all or nothing', async () => {
    const [a, b] = [await Item.create({ name: 'a', stock: 5 }), await Item.create({ name: 'b', stock: -95 })];
    const stocks = async () => (await Item.orderBy('id')).map(({ stock }) => stock);
    expect(textOf(await act(the.admin, 'items', 'sell', [a.id, b.id]))).toContain(
      'b: This must be between -100',
    );
    expect(await stocks()).toEqual([5, -95]);
    await act(the.admin, 'items', 'sell', [a.id, a.id]);
    expect(await stocks()).toEqual([-5, -95]);
    expect(textOf(await the.admin.get(`/db/items/${a.id}`))).toMatch(
      /Changed by admin Sell ten .* Stock 5 -5/,
    );
  });
}
