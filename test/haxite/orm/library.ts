// The models that most tests use. They refer to each other and to themselves.
import {
  belongsTo,
  bigint,
  boolean,
  bytes,
  date,
  decimal,
  enumeration,
  float,
  hasMany,
  hasOne,
  integer,
  json,
  manyToMany,
  model,
  string,
  text,
  timestamp,
} from 'haxite/orm';

export class Writer extends model('writers', {
  login: string(20).unique(),
  level: integer({ min: 0, max: 10 }).default(1),
  hash: text().secret().default('none'),
  mentor: belongsTo(() => Writer).nullable(),
  pupils: hasMany(() => Writer),
  profile: hasOne(() => Profile),
  books: hasMany(() => Book),
  follows: manyToMany(() => Writer),
  followers: manyToMany(() => Writer, { through: 'writers_follows', key: 'otherId', otherKey: 'writerId' }),
}) {
  get title() {
    return `@${this.login}`;
  }

  static named(login: string) {
    return this.where('login', '=', login).first();
  }
}

export class Profile extends model('profiles', {
  writer: belongsTo(() => Writer, { onDelete: 'cascade' }).unique(),
  bio: text().default(''),
}) {}

export class Book extends model('books', {
  title: string(50).validate((title) => title.trim() !== '', 'titleRequired'),
  pages: integer().nullable().index(),
  author: belongsTo(() => Writer),
  reviews: hasMany(() => Review),
  shelves: manyToMany(() => Shelf),
}) {}

export class Review extends model(
  'reviews',
  {
    book: belongsTo(() => Book, { onDelete: 'cascade' }),
    critic: belongsTo(() => Writer, { key: 'by' }).nullable(),
    stars: integer().default(3),
  },
  { unique: [['bookId', 'by']] },
) {}

export class Shelf extends model('shelves', { name: string(20).unique(), books: manyToMany(() => Book) }) {}

export class Sample extends model('samples', {
  short: string(5).nullable(),
  long: text().nullable(),
  whole: integer().nullable(),
  huge: bigint().nullable(),
  real: float().nullable(),
  money: decimal(12, 2).nullable(),
  wide: decimal(40, 10).nullable(),
  flag: boolean().nullable(),
  day: date().nullable(),
  instant: timestamp().nullable(),
  mood: enumeration(['glad', 'sad']).nullable(),
  data: json<{ list: number[]; note?: string } | unknown[] | string | number | boolean>().nullable(),
  blob: bytes().nullable(),
}) {}

export class Stock extends model(
  'stock.v2 as "x"',
  {
    shop: string(10).column('Shop Code'),
    item: integer().column('item.no'),
    count: integer().column('select'),
  },
  { key: ['shop', 'item'], timestamps: false },
) {}

export const library = [Writer, Profile, Book, Review, Shelf, Sample, Stock];
