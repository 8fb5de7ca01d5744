import { formOf, get, recordOf, User } from 'haxite';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { databases } from '../../support/databases.js';
import { asBrowser, asJson } from '../../support/site.js';
import { hiddenInputs, openTickets, seed } from './site.js';
import { EventForm } from './tickets/server/site/events.js';
import { Event, Sale, Ticket, Topic, Venue } from './tickets/server/site/models/event.js';

const BySlug = z.object({
  topic: recordOf(Topic, {
    by: 'slug',
    query: (all, c) => all.where('name', '!=', c.request.query.hide ?? ''),
  }),
  also: z.array(recordOf(Topic)),
});
class Routes {
  @get(
    '/plain/:event',
    z.object({ event: recordOf(Event), title: z.string().optional(), doorCode: z.string().optional() }),
  )
  plain(c, args) {
    return c.render('plain', args);
  }
  @get('/:topic', BySlug) topic(c, { topic, also }) {
    return c.json([topic, ...also].map(({ name }) => name));
  }
}

for (const { name, available, start } of databases) {
  describe.skipIf(!available)(`a model's form on ${name}`, () => {
    let app, server, the, event, other;
    const basics = () => ({
      title: 'Gala',
      fee: '10',
      kind: 'talk',
      starts: '2031-01-01T20:00',
      venue: the.hall.id,
    });
    const send = (form, path = `/events/${event.id}`) =>
      app.visitor().post(path, { ...basics(), ...form }, asJson);
    const errorsOf = (response) => Object.keys(response.json().error.fields);
    const ticketsOf = async ({ id }) =>
      (await Ticket.where({ eventId: id })).map((each) => `${each.name} ${each.price}`);
    const row = (at, values) =>
      Object.fromEntries(Object.entries(values).map(([key, value]) => [`tickets[${at}][${key}]`, value]));

    beforeAll(async () => {
      server = await start();
      app = await openTickets({
        routes: Routes,
        files: { 'views/plain.njk': "{{ form('t.plain', { event: event.id }, values=event) }}" },
        env: { DATABASE_URL: await server.fresh() },
      });
    });
    afterAll(() => app?.close().then(() => server.stop()));
    beforeEach(async () => {
      the = await seed();
      const make = (title, venue, names) =>
        EventForm.create({
          title,
          fee: '1',
          kind: 'talk',
          starts: new Date('2031-01-01T19:00Z'),
          venue,
          doorCode: '1234',
          topics: [the.jazz],
          tickets: names.map((each) => ({ name: each, price: '5' })),
        }).then((made) => made.load('tickets'));
      [event, other] = [await make('First', the.hall, ['A', 'B']), await make('Other', the.cellar, ['Z'])];
    });

    test('adds, changes and removes child rows with their parent', async () => {
      const [, b] = event.tickets;
      const response = await send({
        ...row(0, { id: b.id, name: 'B', price: '6' }),
        ...row(1, { name: 'A', price: '7' }),
      });
      expect(response.status).toBe(303);
      expect([(await Event.get(event.id)).title, await ticketsOf(event), await ticketsOf(other)]).toEqual([
        'Gala',
        ['B 6.00', 'A 7.00'],
        ['Z 5.00'],
      ]);
    });

    test('takes the same from JSON', async () => {
      const json = {
        ...basics(),
        topics: [the.poetry.id],
        extras: [1, { a: null }],
        tickets: [{ id: event.tickets[0].id, name: 'A', price: 2.5 }],
      };
      expect((await app.visitor().request('POST', `/events/${event.id}`, { json })).status).toBe(303);
      const saved = await Event.with('topics').get(event.id);
      expect([await ticketsOf(event), saved.topics[0].name, saved.extras]).toEqual([
        ['A 2.50'],
        'Poésie',
        [1, { a: null }],
      ]);
    });

    test('never sets a field that was not chosen', async () => {
      await send({
        featured: 'true',
        id: other.id,
        venueId: the.closed.id,
        ...row(0, { name: 'N', price: '1', eventId: other.id, event: other.id }),
      });
      await EventForm.update(event, { featured: true, title: 'Direct' } as any);
      expect(await Event.get(event.id)).toMatchObject({
        title: 'Direct',
        featured: false,
        venueId: the.hall.id,
      });
      expect([await ticketsOf(event), await ticketsOf(other)]).toEqual([['N 1.00'], ['Z 5.00']]);
    });

    test.each([
      [
        'another parent’s row',
        () => row(0, { id: other.tickets[0].id, name: 'Mine', price: '0' }),
        'tickets.0',
      ],
      [
        'one row twice',
        () => ({
          ...row(0, { id: event.tickets[0].id, name: 'P', price: '0' }),
          ...row(1, { id: event.tickets[0].id, name: 'Q', price: '0' }),
        }),
        'tickets.1',
      ],
      [
        'two rows of one name',
        () => ({ ...row(0, { name: 'P', price: '0' }), ...row(1, { name: 'P', price: '0' }) }),
        'tickets.1.name',
      ],
      ['a venue that is taken at that time', () => ({ venue: the.cellar.id }), 'venue'],
      ['a venue that is not on offer', () => ({ venue: the.closed.id }), 'venue'],
      ['a value that the model refuses', () => ({ seats: 501 }), 'seats'],
    ])('refuses %s by its path, and saves nothing', async (_, form, path) => {
      expect(errorsOf(await send({ topics: the.poetry.id, ...form() }))).toContain(path);
      const saved = await Event.with('topics').get(event.id);
      expect([saved.title, saved.topics[0].name, await ticketsOf(event), await ticketsOf(other)]).toEqual([
        'First',
        'Jazz',
        ['A 5.00', 'B 5.00'],
        ['Z 5.00'],
      ]);
    });

    test('a new record cannot take over a row, and one in use is not removed', async () => {
      const stolen = {
        starts: '2032-01-01T20:00',
        ...row(0, { id: other.tickets[0].id, name: 'Mine', price: '0' }),
      };
      expect([errorsOf(await send(stolen, '/events/new')), await Event.count()]).toEqual([['tickets.0'], 2]);
      await Sale.create({ ticket: event.tickets[1] });
      expect([errorsOf(await send({ tickets: '' })), await ticketsOf(event)]).toEqual([
        ['tickets'],
        ['A 5.00', 'B 5.00'],
      ]);
    });

    test('leaves alone the rows, links and secrets that a form does not send', async () => {
      expect((await send({ doorCode: '' })).status).toBe(303);
      const saved = await Event.with('topics').get(event.id);
      expect([saved.doorCode, saved.topics.length, await ticketsOf(event)]).toEqual([
        '1234',
        1,
        ['A 5.00', 'B 5.00'],
      ]);
    });

    test('removes only the rows that its page showed, which holds no secret', async () => {
      const path = `/events/${event.id}`;
      const { text } = await app.visitor().get(path, asBrowser);
      expect(text).not.toContain('"1234"');
      await Ticket.create({ name: 'Late', price: '9', event });
      const shown = Object.entries(hiddenInputs(text, path)).filter(
        ([input]) => !input.startsWith('tickets['),
      );
      expect((await send(Object.fromEntries(shown))).status).toBe(303);
      expect([await ticketsOf(event), await event.topics.count()]).toEqual([['Late 9.00'], 0]);
    });

    test('reads numbers in the language that the form was shown in, in the admin too', async () => {
      const admin = app.visitor();
      await admin.signIn('root', { level: 10 });
      for (const [path, fee] of [
        [`/events/${event.id}`, '1.50'],
        [`/db/events/${event.id}`, '2.50'],
      ]) {
        const { text } = await admin.get(path, { 'accept-language': 'fr' });
        expect(text).toMatch(/name="fee" type="text"[^>]* value="1,[05]0"/);
        const hidden = Object.entries(hiddenInputs(text, path)).filter(([input]) =>
          /^(haxite|form)-/.test(input),
        );
        // In English, which the visitor has turned to since, this would be over a thousand.
        await admin.post(path, {
          ...basics(),
          ...Object.fromEntries(hidden),
          fee: `${fee.replace('.', ',')}0`,
        });
        expect((await Event.get(event.id)).fee).toBe(fee);
      }
    });

    test('a double click adds one row in the admin', async () => {
      const admin = app.visitor();
      await admin.signIn('root', { level: 10 });
      const form = {
        ...hiddenInputs((await admin.get('/db/venues/new')).text, '/db/venues/new'),
        name: 'Twice',
      };
      const [first, second] = await Promise.all([1, 2].map(() => admin.post('/db/venues/new', form)));
      expect([second.location, await Venue.where({ name: 'Twice' }).count()]).toEqual([first.location, 1]);
    });

    test('a record’s secret is not shown, even by a schema that does not know it for one', async () => {
      const { text } = await app.visitor().get(`/t/plain/${event.id}`);
      expect([text.includes('value="First"'), text.includes('value="1234"')]).toEqual([true, false]);
    });

    test('a select keeps a value that is no longer on offer, so that saving cannot change it in silence', async () => {
      await event.update({ venue: the.closed });
      expect((await app.visitor().get(`/events/${event.id}`)).text).toContain(
        `<option value="${the.closed.id}" selected>`,
      );
    });

    test('a path argument arrives as its record, or answers 404', async () => {
      const visit = (path) => app.visitor().get(path, asJson);
      expect((await visit(`/t/jazz?also=${the.poetry.id}`)).json()).toEqual(['Jazz', 'Poésie']);
      for (const path of [
        '/t/blues',
        '/t/JAZZ',
        '/t/jazz?hide=Jazz',
        '/events/0',
        '/events/x',
        '/events/99999999999999999999',
        '/t/%00',
      ])
        expect([path, (await visit(path)).status]).toEqual([path, 404]);
      expect(errorsOf(await visit('/t/jazz?also=0'))).toEqual(['also', 'also.0']);
      const json = { ...basics(), topics: Array.from({ length: 70_000 }, (_, at) => at) };
      expect(errorsOf(await app.visitor().request('POST', `/events/${event.id}`, { json }))).toEqual([
        'topics',
      ]);
    });

    test('a select of more than 1,000 records says so in the log', async () => {
      await Venue.insertMany(Array.from({ length: 1000 }, (_, at) => ({ name: `Room ${at}` })));
      app.log.level = 'warn';
      expect((await app.visitor().get('/events/new')).text.match(/>Room /g)).toHaveLength(998);
      expect(app.logs.join()).toContain('offers only its first 1000 records');
    });
  });
}

test.each([
  [['titel'], 'formOf(Event) names "titel", which it does not have. Did you mean "title"?'],
  [['id'], 'which people cannot write'],
  [['tickets'], 'needs the fields of its rows'],
  [[{ tickets: ['event'] }], 'cannot choose their own parent'],
])('formOf refuses %j', (chosen, message) => {
  expect(() => formOf(Event, chosen as never)).toThrow(message);
});

test('a record cannot be named by a field that is not unique, or is secret', async () => {
  for (const schema of [recordOf(Topic, { by: 'name' }), recordOf(User, { by: 'passwordHash' })]) {
    class Wrong {
      @get(z.object({ schema })) page() {}
    }
    await expect(openTickets({ routes: Wrong })).rejects.toThrow(
      'with a unique field that is neither secret',
    );
  }
});
