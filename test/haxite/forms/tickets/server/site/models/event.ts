import {
  belongsTo,
  boolean,
  bytes,
  date,
  decimal,
  enumeration,
  hasMany,
  integer,
  json,
  manyToMany,
  model,
  string,
  text,
  timestamp,
} from 'haxite';

export class Venue extends model('venues', { name: string(40), open: boolean().default(true) }) {}

export class Topic extends model('topics', { name: string(40), slug: string(20).unique() }) {}

export class Event extends model(
  'events',
  {
    title: string(40).validate((title) => title.trim() !== '', 'blog.titleRequired'),
    summary: text().nullable(),
    seats: integer({ min: 1, max: 500 }).default(50),
    fee: decimal(8, 2),
    listed: boolean().default(true),
    kind: enumeration(['talk', 'concert']),
    audience: enumeration(['all', 'adults']).default('all'),
    day: date().nullable(),
    starts: timestamp(),
    doorCode: string(20).secret().nullable(),
    poster: bytes().nullable(),
    extras: json().nullable(),
    featured: boolean().default(false),
    venue: belongsTo(() => Venue),
    topics: manyToMany(() => Topic),
    tickets: hasMany(() => Ticket),
  },
  { unique: [['venueId', 'starts']] },
) {}

export class Ticket extends model(
  'tickets',
  {
    name: string(20),
    price: decimal(8, 2).validate((price) => Number(price) >= 0, 'tickets.negative'),
    event: belongsTo(() => Event, { onDelete: 'cascade' }),
    sales: hasMany(() => Sale),
  },
  { unique: [['name', 'eventId']] },
) {}

export class Sale extends model('sales', { ticket: belongsTo(() => Ticket) }) {}
