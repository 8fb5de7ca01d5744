import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { mount } from 'haxite';
import { testSite } from 'haxite/testing';
import { migrationsOf } from '../../../server/haxite/app/load-site.js';
import { builtInParts } from '../../../server/haxite/app/parts.js';
import { writeMigration } from '../../../server/haxite/orm/index.js';
import { Site } from '../../../server/site/site.js';
import { repoRoot, tempFolder } from '../../support/folders.js';
import { Events } from './tickets/server/site/events.js';
import * as models from './tickets/server/site/models/event.js';

export const ticketsFolder = join(import.meta.dirname, 'tickets');
const framework = await Promise.all(builtInParts.map(migrationsOf));

export function writeTicketsMigration(root: string) {
  const sets = [...framework, { source: 'site', migrations: [] }];
  writeMigration({ folder: join(root, 'migrations'), name: 'tickets', models: Object.values(models), sets });
}

/** The starter's pages with those of `tickets/`, `routes` at /t, and `files` over both. */
export async function openTickets({ routes = class {}, files = {}, env = {}, ...definition }: any = {}) {
  const root = tempFolder({
    'package.json': '{ "type": "module" }',
    'server/site/models/event.ts': `export * from ${JSON.stringify(join(ticketsFolder, 'server/site/models/event.ts'))};`,
    ...files,
  });
  const copy = (from, folder) =>
    cpSync(join(from, folder), join(root, folder), { recursive: true, force: false });
  for (const folder of ['views', 'locales']) copy(ticketsFolder, folder);
  for (const folder of ['views', 'locales', 'styles', 'assets']) copy(repoRoot, folder);
  // The copy has no node_modules to find the script in.
  cpSync(join(repoRoot, 'server/haxite/forms/browser.ts'), join(root, 'assets/app.ts'));
  writeTicketsMigration(root);
  class Tickets extends Site {
    events = mount(Events);
    t = mount(routes);
  }
  const logs: string[] = [];
  const site = { folder: join(root, 'server/site'), routes: Tickets, ...definition };
  return Object.assign(await testSite(site, { env, logTo: { write: (line) => logs.push(line) } }), { logs });
}

export async function seed() {
  const { Event, Sale, Topic, Venue } = models;
  for (const model of [Sale, Event, Topic, Venue]) await model.all().delete();
  return {
    hall: await Venue.create({ name: 'Grande halle' }),
    cellar: await Venue.create({ name: 'Cave' }),
    closed: await Venue.create({ name: 'Closed', open: false }),
    jazz: await Topic.create({ name: 'Jazz', slug: 'jazz' }),
    poetry: await Topic.create({ name: 'Poésie', slug: 'poetry' }),
  };
}

/** The values of a page's hidden inputs, for the form whose action starts so. */
export function hiddenInputs(page: string, action: string) {
  const form = page.split('<form').find((each) => each.includes(`action="${action}`)) ?? '';
  const live = form.replace(/<template.*?<\/template>/gs, '');
  return Object.fromEntries(
    [...live.matchAll(/<input type="hidden" name="(.*?)" value="(.*?)">/g)].map(([, name, value]) => [
      name,
      value.replaceAll('&amp;', '&'),
    ]),
  );
}
