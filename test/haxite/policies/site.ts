import { join } from 'node:path';
import { DatabaseAdmin, formOf, get, level, mount, post, recordOf, resource } from 'haxite';
import { testSite } from 'haxite/testing';
import { z } from 'zod';
import { migrationsOf } from '../../../server/haxite/app/load-site.js';
import { builtInParts } from '../../../server/haxite/app/parts.js';
import { writeMigration } from '../../../server/haxite/orm/index.js';
import { tempFolder } from '../../support/folders.js';
import * as all from './models.js';

const { effects, ...models } = all;
const { Event, Member, Membership, Message, Note, Organisation, Stand, Tag, Ticket, Venue } = models;

export const resources = { Event, Member, Membership, Message, Note, Organisation, Tag, Ticket, Venue };
const EventForm = formOf(Event, ['organisation', 'title', 'venue', { tickets: ['name', 'price'] }]);

class Api {
  constructor() {
    for (const model of Object.values(resources)) this[model.table] = mount(resource(model));
  }
}

class Site {
  api = mount(Api);
  @level(1) db = mount(new DatabaseAdmin({ users: { level: 1 } }));

  @get('/')
  home(c) {
    return c.render('home');
  }

  @get('/events/:event', z.object({ event: recordOf(Event, { query: (events) => events.with('tickets') }) }))
  event(c, { event }) {
    return c.render('event', { event });
  }

  @post('/events/new', EventForm)
  async plan(c, args) {
    return c.json(await EventForm.createAs(c.user, args));
  }

  @post('/events/:event', EventForm.extend({ event: recordOf(Event) }))
  async revise(c, args) {
    return c.json(await EventForm.update(args.event, args));
  }

  @get('/tickets/:ticket', z.object({ ticket: recordOf(Ticket, { may: 'change' }) }))
  ticket(c, { ticket }) {
    return c.json(ticket);
  }

  @post('/sum/:first', z.object({ first: z.int(), others: z.array(z.int()), at: z.date() }))
  sum(c, { first, others, at }) {
    return c.json({ sum: others.reduce((total, each) => total + each, first), at });
  }
}

const modelsFile = JSON.stringify(join(import.meta.dirname, 'models.ts'));
const frameworkMigrations = await Promise.all(builtInParts.map(migrationsOf));

/** Gives the function that starts the site. With `script`, its home page runs one. */
export function clubs({ script = false } = {}) {
  const root = tempFolder({
    'package.json': '{ "type": "module" }',
    'server/site/models/all.ts': `export * from ${modelsFile};`,
    'views/shell.njk': '{% block content %}{% endblock %}',
    'views/home.njk': `<!doctype html><html lang="{{ lang }}"><link rel="icon" href="data:,"><script type="module" src="{{ asset('app.js') }}"></script>`,
    'views/event.njk': `{% macro row(ticket) %}{{ ticket.name }}:{{ ticket | allows('change') }}{% endmacro -%}
      {{ event | allows('delete') }}{% for ticket in event.tickets %} {{ row(ticket) }}{% endfor %}`,
    ...(script && {
      'locales/texts.xml': '<texts><t id="hi"><en>Hi</en><fr>Salut</fr></t></texts>',
      'assets/app.ts': `
        import { call } from 'haxite/browser';
        import * as models from ${modelsFile};
        Object.assign(window, models, { sum: (args) => call('sum', args), list: (args) => call('api.events.list', args) });`,
    }),
  });
  const sets = [...frameworkMigrations, { source: 'site' as const, migrations: [] }];
  writeMigration({ folder: join(root, 'migrations'), name: 'all', models: Object.values(models), sets });
  return (url = 'sqlite::memory:') =>
    testSite(
      { folder: join(root, 'server/site'), routes: Site, languagePrefixes: script },
      { env: { DATABASE_URL: url } },
    );
}

/** An organisation with one member, who is signed in, and a row in each table. Each of its texts holds `mark`. */
async function organisationFor(app, mark: string) {
  const user = await Member.create({ login: `${mark}-login` });
  const organisation = await Organisation.create({ name: `${mark} club` });
  const membership = await Membership.create({ organisation, user });
  const venue = await Venue.create({ organisation, name: `${mark} hall` });
  const tag = await Tag.create({ organisation, name: `${mark} tag` });
  const event = await Event.create({
    organisation,
    creator: user,
    title: `${mark} gala`,
    doorCode: 'sesame',
    poster: new TextEncoder().encode(`${mark} poster`),
    venue,
    tags: [tag],
  });
  const ticket = await Ticket.create({ event, name: `${mark} seat`, price: '10.00' });
  const note = await Note.create({ code: `n${organisation.id}`, organisation, body: `${mark} note` });
  const stand = await Stand.create({ event, number: 1, name: `${mark} stand` });
  const visitor = app.visitor();
  await visitor.signIn(user);
  return { user, organisation, membership, venue, tag, event, ticket, note, stand, visitor };
}

/** Empties the tables, and fills two organisations. */
export async function fill(app) {
  for (const model of [Message, Note, Event, Tag, Venue, Membership, Organisation, Member])
    await model.all().delete();
  await app.database.kysely.deleteFrom('haxite_audit').execute();
  const [theirs, ours] = [await organisationFor(app, 'Theirs'), await organisationFor(app, 'Ours')];
  effects.length = 0;
  return { ours, theirs };
}
