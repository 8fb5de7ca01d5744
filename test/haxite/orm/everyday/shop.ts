import {
  belongsTo,
  bigint,
  boolean,
  date,
  decimal,
  float,
  hasMany,
  hasOne,
  integer,
  json,
  manyToMany,
  model,
  policy,
  string,
  text,
  timestamp,
} from 'haxite/orm';

/** The tests' users are plain objects. */
const clubOf = (user: unknown) => (user as { clubId: number }).clubId;

export class Club extends model('clubs', {
  name: string(40).unique({ ignoreCase: true }),
  city: string(40).nullable(),
  shows: hasMany(() => Show),
}) {}

@policy((user, is) => {
  const own = is('clubId', '=', clubOf(user));
  return { read: own, write: own, defaults: { clubId: clubOf(user) } };
})
export class Show extends model(
  'shows',
  {
    club: belongsTo(() => Club, { onDelete: 'cascade' }),
    title: string(60),
    views: integer().default(0),
    tickets: hasMany(() => Ticket),
    poster: hasOne(() => Poster),
    genres: manyToMany(() => Genre),
  },
  { unique: [{ fields: ['clubId', 'title'], ignoreCase: true }] },
) {}

@policy((user, is) => ({
  read: is.and(is('show.clubId', '=', clubOf(user)), is('hidden', '=', false)),
  write: is('price', '<', '100'),
}))
export class Ticket extends model(
  'tickets',
  {
    show: belongsTo(() => Show, { onDelete: 'cascade' }),
    name: string(20),
    price: decimal(8, 2).default('0'),
    left: integer({ min: 0, max: 100 }).default(10),
    hidden: boolean().default(false),
    sales: hasMany(() => Sale),
  },
  { unique: [['showId', 'name']] },
) {}

export class Sale extends model('sales', {
  ticket: belongsTo(() => Ticket, { onDelete: 'cascade' }),
  seats: integer({ min: 1 }),
}) {}

export class Poster extends model('posters', {
  show: belongsTo(() => Show, { onDelete: 'cascade' }),
  caption: string(20),
  slug: string(20).default(''),
}) {
  override beforeSave() {
    this.caption ??= 'Untitled';
    this.slug += `${this.showId};`;
  }
}

export class Genre extends model('genres', { name: string(20), shows: manyToMany(() => Show) }) {}

export class Setting extends model('settings', {
  name: string(20).unique(),
  code: string(20).nullable().unique(),
  value: integer({ max: 1000 }).default(0),
  note: string(20).default(''),
}) {
  override beforeSave() {
    this.name = this.name.trim();
  }
}

export class Figure extends model('figures', {
  whole: integer().nullable(),
  huge: bigint().nullable(),
  real: float().nullable(),
  money: decimal(15, 2).nullable(),
  fine: decimal(10, 5).nullable(),
  wide: decimal(40, 10).nullable(),
  flag: boolean().nullable(),
  day: date().nullable(),
  instant: timestamp().nullable(),
  words: text().nullable(),
  data: json<number>().nullable(),
}) {}

export const shop = [Club, Show, Ticket, Sale, Poster, Genre, Setting, Figure];
