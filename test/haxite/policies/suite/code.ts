import fc from 'fast-check';
import { allowed, NotAllowedError, RowInUseError, transaction } from 'haxite';
import { expect, test } from 'vitest';
import { listSql } from '../../../../server/haxite/orm/policies/lists.js';
import { is } from '../../../../server/haxite/orm/queries/conditions.js';
import { tableOf } from '../../../../server/haxite/orm/queries/table.js';
import {
  effects,
  Event,
  Member,
  Membership,
  Message,
  Organisation,
  Stand,
  Tag,
  Ticket,
  Venue,
} from '../models.js';

const errorsOf = (work: Promise<unknown>) =>
  work.then(
    () => 'saved',
    ({ errors }) => errors,
  );
const notFound = { message: 'haxite.model.notFound' };
const readOnly = { message: 'haxite.model.readOnly' };

export function code(the) {
  const as = (model) => allowed<any>(model, the.ours.user);

  test('every way to read leaves out the other organisation', async () => {
    const { ours, theirs } = the;
    expect((await as(Event)).map(({ title }) => title)).toEqual(['Ours gala']);
    expect(await as(Event).get(theirs.event.id)).toBeNull();
    expect(await as(Stand).get([theirs.event.id, 1])).toBeNull();
    expect(await as(Ticket).count()).toBe(1);
    expect(await as(Ticket).where({ id: theirs.ticket.id }).exists()).toBe(false);
    expect(await as(Member).page(1)).toMatchObject({ total: 1, items: [{ id: ours.user.id }] });
    const either = as(Venue).where((is) =>
      is.or(is('name', 'contains', 'theirs'), is('name', 'contains', 'hall')),
    );
    for await (const venue of either) expect(venue.id).toBe(ours.venue.id);
    expect(await either.count()).toBe(1);
  });

  test('a rule gives a list the rows that it gives a plain query, through few keys or many', async () => {
    const { ours, theirs } = the;
    const many = Array.from({ length: 1001 }, (_, at) => ({
      organisationId: ours.organisation.id,
      title: `${at}`,
    }));
    await Event.insertMany(many);
    await Ticket.create({
      eventId: (await Event.orderBy('id', 'desc').first())!.id,
      name: 'last',
      price: '1',
    });
    await Tag.create({ name: 'shared', events: await Event.where({ organisationId: ours.organisation.id }) });
    await Venue.create({ name: 'unused' });
    const tests = {
      tickets: [
        is('event.organisation.members.userId', '=', ours.user.id),
        is('event.venue.name', '=', 'Theirs hall'),
        is('event.tags.name', '=', 'shared'),
        is('sold', '=', false),
      ],
      tags: [
        is('events.organisation.members.user.login', '=', 'Ours-login'),
        is('events.title', '=', '7'),
        is('organisation.name', '=', 'Theirs club'),
      ],
      venues: [
        is.has('events'),
        is('events.tickets.id', '=', theirs.ticket.id),
        is('organisationId', '=', null),
      ],
    };
    for (const model of [Ticket, Tag, Venue]) {
      const one = fc.constantFrom(...tests[model.table]);
      const part = fc.oneof(
        one,
        one.map((each) => is.not(each)),
      );
      const pairs = fc.tuple(fc.constantFrom('and', 'or'), part, part).map(([join, a, b]) => is[join](a, b));
      for (const rule of [...tests[model.table], ...fc.sample(pairs, { seed: 16, numRuns: 6 })]) {
        const ids = async (filter) => (await (model as any).where(filter).orderBy('id')).map(({ id }) => id);
        expect(await ids(await listSql(tableOf(model), rule)), JSON.stringify(rule)).toEqual(
          await ids(() => rule),
        );
      }
    }
    expect(await as(Ticket).count()).toBe(2);
  });

  test('a guest, an admin and code with no user get what the policy says', async () => {
    const root = await Member.create({ login: 'root', level: 10 });
    expect([
      await allowed(Event, null).count(),
      await allowed(Event, root).count(),
      await Event.count(),
    ]).toEqual([0, 2, 2]);
    expect(() => allowed(Event, undefined as never)).toThrow('null for a guest');
  });

  test('hidden rows are not reached through a shared one', async () => {
    const [tag, venue] = [await Tag.create({ name: 'shared' }), await Venue.create({ name: 'shared' })];
    for (const { event } of [the.ours, the.theirs]) await (await event.update({ venue })).tags.add(tag);
    const titles = (events) => events.map(({ title }) => title);
    const own = await as(Tag).get(tag.id);
    expect(titles((await as(Tag).with('events').get(tag.id)).events)).toEqual(['Ours gala']);
    expect(titles((await as(Venue).with('events.tickets').get(venue.id)).events)).toEqual(['Ours gala']);
    expect(await own.events.count()).toBe(1);
    expect(titles((await own.load('events')).events)).toEqual(['Ours gala']);
    expect(await as(Tag).where('events.title', '=', 'Theirs gala').count()).toBe(0);
    expect(await as(Venue).where('events.tickets.name', '=', 'Theirs seat').count()).toBe(0);
  });

  test('updates and deletes by a condition skip what the user may not write', async () => {
    await Ticket.create({ event: the.ours.event, name: 'sold', price: '1.00', sold: true });
    expect(await as(Ticket).update({ price: '5.00' })).toBe(1);
    expect(await as(Ticket).delete()).toBe(1);
    expect((await Ticket.orderBy('id')).map(({ price }) => price)).toEqual(['10.00', '1.00']);
    expect(await as(Membership).update({})).toBe(0);
    expect(await as(Membership).delete()).toBe(0);
  });

  test('a record that may be read and not written is refused, and runs no hook', async () => {
    await the.ours.ticket.update({ sold: true });
    const ticket = await as(Ticket).get(the.ours.ticket.id);
    await expect(ticket.update({ sold: false })).rejects.toThrow(NotAllowedError);
    await expect(ticket.delete()).rejects.toThrow(NotAllowedError);
    const event = await as(Event).get(the.ours.event.id);
    await the.ours.membership.delete();
    await expect(event.update({ title: 'Mine' })).rejects.toThrow(NotAllowedError);
    await expect(allowed(Event, null).create({ title: 'Guest' })).rejects.toThrow(NotAllowedError);
    expect(effects).toEqual([]);
    expect(await Ticket.where({ sold: true }).count()).toBe(1);
  });

  test('a write that would leave the user’s reach is rolled back, and the record can be saved again', async () => {
    const ticket = await as(Ticket).get(the.ours.ticket.id);
    await transaction(async () => {
      await expect(ticket.update({ sold: true, name: 'New' })).rejects.toThrow('as it would then be');
      await expect(as(Ticket).update({ sold: true })).rejects.toThrow(NotAllowedError);
      const sold = { eventId: the.ours.event.id, name: 'x', price: '1', sold: true };
      await expect(as(Ticket).create(sold)).rejects.toThrow(NotAllowedError);
    });
    expect(await Ticket.where({ sold: true }).count()).toBe(0);
    await ticket.update({ sold: false });
    expect((await Ticket.get(ticket.id))?.name).toBe('New');
  });

  test('a parent or a link that the user cannot see is refused as one that does not exist', async () => {
    const { ours, theirs } = the;
    for (const venueId of [theirs.venue.id, 999_999]) {
      const event = await as(Event).get(ours.event.id);
      expect(await errorsOf(event.update({ venueId }))).toEqual({ venueId: notFound });
      expect(await errorsOf(as(Event).update({ venueId }))).toEqual({ venueId: notFound });
      const fresh = { organisation: ours.organisation, title: 'x', venueId };
      expect(await errorsOf(as(Event).create(fresh))).toEqual({ venueId: notFound });
    }
    const event = await as(Event).get(ours.event.id);
    expect(await errorsOf(event.tags.add(theirs.tag))).toEqual({ tags: notFound });
    const planted = new Tag({ name: 'new', organisationId: theirs.organisation.id });
    expect(await errorsOf(event.tags.add(planted))).toEqual({ organisationId: notFound });
    const venue = new Venue({ name: 'new', organisationId: theirs.organisation.id });
    expect(await errorsOf(event.update({ venue }))).toEqual({ organisationId: notFound });
    expect([await Tag.count(), await Venue.count()]).toEqual([2, 2]);
  });

  test('replacing links keeps those to hidden rows', async () => {
    const tag = await Tag.create({ name: 'shared', events: [the.ours.event, the.theirs.event] });
    await (await as(Tag).get(tag.id)).events.clear();
    expect((await tag.events.query()).map(({ title }) => title)).toEqual(['Theirs gala']);
  });

  test('links change only on a row that the user may change', async () => {
    const event = await as(Event).get(the.ours.event.id);
    const shared = await Tag.create({ name: 'shared' });
    await the.ours.membership.delete();
    await expect(event.tags.add(shared)).rejects.toThrow(NotAllowedError);
  });

  test('only the listed fields are written, while defaults and hooks set any', async () => {
    const { organisation, user } = the.ours;
    const event = await as(Event).create({ organisation, title: 'Fair', tags: [the.ours.tag] });
    expect(event).toMatchObject({ creatorId: user.id, slug: 'fair', featured: false });
    expect(await errorsOf(as(Event).create({ organisation, title: 'x', featured: true }))).toEqual({
      featured: readOnly,
    });
    expect(await errorsOf(as(Event).create({ organisation, title: 'x', creatorId: null }))).toBe('saved');
    expect(await errorsOf(as(Event).create({ organisation, title: 'x', creator: the.theirs.user }))).toEqual({
      creatorId: readOnly,
    });
    expect(await errorsOf(as(Event).update({ featured: true }))).toEqual({ featured: readOnly });
    expect(await errorsOf(as(Organisation).update({ plan: 'gold' }))).toEqual({ plan: readOnly });

    // The hook's slug from the failed save is not taken for the user's.
    expect(await errorsOf(event.update({ title: ' ' }))).toEqual({ title: { message: 'Give a title.' } });
    expect(await errorsOf(event.update({ title: 'Ball' }))).toBe('saved');
    expect(await errorsOf(event.update({ slug: 'own' }))).toEqual({ slug: readOnly });
  });

  test('a user changes their login, and not their level', async () => {
    const self = await as(Member).get(the.ours.user.id);
    expect(await errorsOf(self.update({ login: 'Ada' }))).toBe('saved');
    expect(await errorsOf(self.update({ level: 10 }))).toEqual({ level: readOnly });
  });

  test('whoever sees only some rows cannot choose a row’s number', async () => {
    for (const id of [the.theirs.venue.id, 2_000_000_000])
      expect(await errorsOf(as(Venue).create({ id, name: 'x' }))).toEqual({ id: readOnly });
  });

  test('a row can be added by someone who may not read it', async () => {
    await allowed(Message, null).create({ body: 'Hello' });
    expect([await Message.count(), await as(Message).count()]).toEqual([1, 0]);
  });

  test('a deletion that would reach rows which the user may not touch is refused', async () => {
    const venue = await Venue.create({ name: 'shared' });
    const tag = await Tag.create({ name: 'shared', events: [the.theirs.event] });
    await the.theirs.event.update({ venue });
    await the.ours.ticket.update({ sold: true });
    await expect((await as(Venue).get(venue.id)).delete()).rejects.toThrow(RowInUseError);
    await expect(as(Tag).where({ id: tag.id }).delete()).rejects.toThrow(RowInUseError);
    await expect(as(Event).delete()).rejects.toThrow(RowInUseError);

    await the.ours.ticket.update({ sold: false });
    expect([await as(Venue).where({ id: the.ours.venue.id }).delete(), await as(Event).delete()]).toEqual([
      1, 1,
    ]);
    expect([await Ticket.count(), await Event.count()]).toEqual([1, 1]);
  });
}
