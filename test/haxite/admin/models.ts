import * as orm from 'haxite';
import { belongsTo, boolean, integer, manyToMany, model, string, text, User } from 'haxite';

export const mailed: string[] = [];

export class Team extends model('teams', { name: string(40), members: manyToMany(() => Member) }) {}

export class Member extends User.extend({
  team: belongsTo(() => Team, { onDelete: 'cascade' }).nullable(),
  shelf: belongsTo(() => Shelf).nullable(),
  teams: manyToMany(() => Team),
}) {
  override beforeSave() {
    if (this.login === 'climber') this.level = 99;
  }
}

export class Shelf extends model('shelves', { name: string(40).unique() }, { admin: { level: 5 } }) {}

export class Label extends model('labels', { name: string(40) }) {}

export class Item extends model(
  'items',
  {
    name: string(80).validate((name) => name !== '', 'An item needs a name.'),
    notes: text().nullable(),
    stock: integer({ min: -100 }).nullable().index(),
    serial: orm.bigint().nullable(),
    weight: orm.float().nullable(),
    price: orm.decimal(10, 3).nullable(),
    onSale: boolean().default(false),
    checked: boolean().nullable(),
    size: orm.enumeration(['small', 'large']).default('small'),
    made: orm.date().nullable(),
    seen: orm.timestamp().nullable(),
    extra: orm.json().nullable(),
    photo: orm.bytes().nullable(),
    token: string(80).nullable().secret(),
    seal: orm.bytes().nullable().secret(),
    origin: string(40).default('shop'),
    shelf: belongsTo(() => Shelf).nullable(),
    labels: manyToMany(() => Label),
  },
  {
    admin: {
      level: 5,
      columns: ['name', 'stock', 'price', 'onSale', 'size', 'shelf'],
      readOnly: ['origin'],
      actions: {
        sell: { label: 'Sell ten', run: (item) => void (item.stock = (item.stock ?? 0) - 10) },
      },
    },
  },
) {
  override afterSave() {
    mailed.push(this.name);
  }
}

export class Part extends model('parts', {
  name: string(40),
  item: belongsTo(() => Item, { onDelete: 'cascade' }),
  within: belongsTo(() => Part, { onDelete: 'cascade' }).nullable(),
}) {}

export class Order extends model('orders', { name: string(40), item: belongsTo(() => Item) }) {}

export class Vault extends model(
  'vaults',
  { name: string(40), shelf: belongsTo(() => Shelf, { onDelete: 'cascade' }).nullable() },
  { admin: { level: 20 } },
) {}

export class Key extends model('vault_keys', {
  name: string(40),
  vault: belongsTo(() => Vault).nullable(),
}) {}

export class Word extends model(
  'words',
  { lang: string(10), spelling: string(60), uses: integer().nullable() },
  { key: ['lang', 'spelling'], timestamps: false },
) {}
