import * as orm from 'haxite';
import { belongsTo, integer, model, string, text } from 'haxite';

export class Maker extends model('makers', { name: string(80), code: string(10).nullable().unique() }) {}

export class Vault extends model('vaults', { name: string(40) }, { admin: { level: 20 } }) {}

export class Country extends model(
  'countries',
  {
    code: string(20),
    name: string(40),
    within: belongsTo(() => Country, { onDelete: 'cascade' }).nullable(),
  },
  { key: 'code' },
) {}

export class Person extends model('people', {
  firstName: string(40),
  lastName: string(40),
  boss: belongsTo(() => Person, { onDelete: 'cascade' }).nullable(),
  country: belongsTo(() => Country).nullable(),
  vault: belongsTo(() => Vault).nullable(),
}) {}

export class Item extends model(
  'items',
  {
    name: string(120),
    notes: text().nullable(),
    quantity: integer().nullable(),
    price: orm.decimal(12, 2).nullable(),
    active: orm.boolean().default(false),
    released: orm.date().nullable(),
    checked: orm.timestamp().nullable(),
    status: orm.enumeration(['draft', 'live', 'retired']).default('draft'),
    maker: belongsTo(() => Maker).nullable(),
    code: string(40).nullable(),
    serial: orm.bigint().nullable(),
    weight: orm.float().nullable(),
  },
  { admin: { labels: { name: 'shop.title', notes: 'shop.body', maker: 'shop.author' } } },
) {}

export const hook = { run: async (_task: Task): Promise<unknown> => undefined };

export class Task extends model('tasks', { name: string(40) }) {
  override async beforeSave() {
    await hook.run(this);
  }
}
