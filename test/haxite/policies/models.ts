// A site for several organisations, whose members must never meet each other's rows.
import {
  belongsTo,
  boolean,
  bytes,
  decimal,
  hasMany,
  integer,
  manyToMany,
  model,
  policy,
  string,
  text,
  timestamp,
  User,
  uuid,
} from 'haxite';

const admin = { level: 1 };

/** What hooks and actions have done, which a rollback would not undo. */
export const effects: string[] = [];

@policy((user, is) => {
  if (!user || user.level >= 10) return user !== null;
  const colleagues = is('memberships.organisation.members.userId', '=', user.id);
  return { read: colleagues, change: is('id', '=', user.id), fields: ['login'] };
})
export class Member extends User.extend({ memberships: hasMany(() => Membership) }) {}

@policy((user, is) => {
  if (!user || user.level >= 10) return user !== null;
  const own = is('members.userId', '=', user.id);
  return { read: own, change: own, fields: ['name'] };
})
export class Organisation extends model(
  'organisations',
  {
    name: string(40),
    plan: string(10).default('free'),
    members: hasMany(() => Membership),
    events: hasMany(() => Event),
  },
  { admin },
) {}

@policy((user, is) => user && (user.level >= 10 || { read: is('organisation.members.userId', '=', user.id) }))
export class Membership extends model(
  'memberships',
  { organisation: belongsTo(() => Organisation), user: belongsTo(() => Member) },
  { admin },
) {}

/** A venue or a tag with no organisation is shared. */
@policy((user, is) => {
  if (!user || user.level >= 10) return user !== null;
  const rows = is.or(is('organisationId', '=', null), is('organisation.members.userId', '=', user.id));
  return { read: rows, write: rows };
})
export class Venue extends model(
  'venues',
  { organisation: belongsTo(() => Organisation).nullable(), name: string(40), events: hasMany(() => Event) },
  { admin },
) {}

@policy((user, is) => {
  if (!user || user.level >= 10) return user !== null;
  const rows = is.or(is('organisationId', '=', null), is('organisation.members.userId', '=', user.id));
  return { read: rows, write: rows };
})
export class Tag extends model(
  'tags',
  {
    organisation: belongsTo(() => Organisation).nullable(),
    name: string(40),
    events: manyToMany(() => Event),
  },
  { admin },
) {}

@policy((user, is) => {
  if (!user || user.level >= 10) return user !== null;
  const own = is('organisation.members.userId', '=', user.id);
  return {
    read: own,
    write: own,
    fields: ['organisation', 'title', 'starts', 'venue', 'poster', 'tags', 'seats'],
    defaults: { creatorId: user.id },
  };
})
export class Event extends model(
  'events',
  {
    organisation: belongsTo(() => Organisation),
    creator: belongsTo(() => Member).nullable(),
    title: string(60).validate((title) => title.trim() !== '', 'Give a title.'),
    slug: string(60).default(''),
    token: uuid().default(() => crypto.randomUUID()),
    featured: boolean().default(false),
    seats: integer().default(0),
    doorCode: string(20).default('').secret(),
    starts: timestamp().nullable(),
    poster: bytes().nullable(),
    venue: belongsTo(() => Venue, { onDelete: 'set null' }).nullable(),
    tags: manyToMany(() => Tag),
    tickets: hasMany(() => Ticket),
  },
  {
    admin: {
      ...admin,
      children: ['tickets'],
      actions: {
        announce: { label: 'Announce', run: (event) => void effects.push(`announced ${event.title}`) },
      },
    },
  },
) {
  override beforeSave() {
    effects.push(`saving ${this.title}`);
    this.slug = String(this.title).toLowerCase();
  }
}

/** A ticket that was sold can be read, and no longer changed. */
@policy((user, is) => {
  if (!user || user.level >= 10) return user !== null;
  const own = is('event.organisation.members.userId', '=', user.id);
  return { read: own, write: is.and(own, is('sold', '=', false)) };
})
export class Ticket extends model(
  'tickets',
  {
    event: belongsTo(() => Event, { onDelete: 'cascade' }),
    name: string(40).validate((name) => name !== '', 'Name the ticket.'),
    price: decimal(8, 2),
    sold: boolean().default(false),
  },
  {
    unique: [['eventId', 'name']],
    admin: {
      ...admin,
      actions: { refund: { label: 'Refund', run: (ticket) => void effects.push(`refunded ${ticket.name}`) } },
    },
  },
) {}

/** Its key is chosen, so a later row may have an earlier one's. */
@policy((user, is) => {
  const own = user && is('organisation.members.userId', '=', user.id);
  return { read: own, write: own };
})
export class Note extends model(
  'notes',
  { code: string(20), organisation: belongsTo(() => Organisation), body: text() },
  { key: 'code', timestamps: false, admin },
) {}

@policy((user, is) => {
  const own = user && is('event.organisation.members.userId', '=', user.id);
  return { read: own, write: own };
})
export class Stand extends model(
  'stands',
  { event: belongsTo(() => Event, { onDelete: 'cascade' }), number: integer(), name: string(40) },
  { key: ['eventId', 'number'], admin },
) {}

/** Anyone may write one, and nobody reads it. */
@policy(() => ({ read: false, add: true }))
export class Message extends model(
  'messages',
  { body: text(), to: belongsTo(() => Member).nullable() },
  { admin },
) {
  override async afterSave() {
    this.to = await Member.all().first();
  }
}

/** It has no policy. */
export class Scan extends model(
  'scans',
  { ticket: belongsTo(() => Ticket, { onDelete: 'cascade' }) },
  { admin },
) {}
