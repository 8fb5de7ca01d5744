import { sql } from 'kysely';
import { User } from 'haxite';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { databases } from '../../../support/databases.js';
import { confirm, preview, textOf } from '../pages.js';
import { workshop } from '../site.js';
import * as models from './models.js';

const { hook, ...classes } = models;
const locale = (title, body, author) => JSON.stringify({ shop: { title, body, author } });

/** Declares the same tests for each database. Each test begins with one maker, Acme, and a signed-in admin. */
export function onEachDatabase(tests: (the: any) => void) {
  const start = workshop(
    {
      'server/site/models/all.ts': `export * from ${JSON.stringify(join(import.meta.dirname, 'models.ts'))};`,
      'locales/en.json': locale('Name', 'Notes', 'Maker'),
      'locales/fr.json': locale('Titre', 'Texte', 'Auteur'),
    },
    classes,
  );

  for (const { name, available, start: startDatabase } of databases) {
    describe.skipIf(!available)(`on ${name}`, () => {
      const the: any = {
        name,
        sql: (text: string) => sql.raw(text).execute(the.app.database.kysely),
        preview: (file, options = {}, table = 'items') => preview(the.admin, table, file, options),
        /** Previews and confirms, and gives the preview's notes. */
        async import(file, options = {}, table = 'items') {
          const page = await preview(the.admin, table, file, options);
          const { status } = await confirm(the.admin, table, page);
          if (status !== 303) throw new Error(`The confirmation gave ${status}.`);
          return [...page.text.matchAll(/<p class="[^"]*notice">(.*?)<\/p>/g)]
            .map(([, text]) => textOf({ text }))
            .join('\n');
        },
      };
      let server;
      beforeAll(async () => {
        server = await startDatabase();
        the.url = await server.fresh();
        the.app = await start(the.url);
        the.admin = the.app.visitor();
        the.user = await the.admin.signIn(await User.create({ login: 'importer', level: 10 }));
        await models.Maker.create({ name: 'Acme' });
      }, 180_000);
      beforeEach(async () => {
        const { Item, Person, Country, Task, Maker } = models;
        // MariaDB cascades only 15 levels deep.
        await Person.all().update({ bossId: null });
        for (const model of [Item, Person, Country, Task]) await model.all().delete();
        await Maker.where('id', '>', 1).delete();
        hook.run = async () => {};
      });
      afterAll(async () => {
        await the.app?.close();
        await server?.stop();
      });
      tests(the);
    });
  }
}
