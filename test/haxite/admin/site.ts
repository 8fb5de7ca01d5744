import { join } from 'node:path';
import { adminPage, Admin, DatabaseAdmin, get, level, mount } from 'haxite';
import { testSite } from 'haxite/testing';
import { migrationsOf } from '../../../server/haxite/app/load-site.js';
import { builtInParts } from '../../../server/haxite/app/parts.js';
import { writeMigration } from '../../../server/haxite/orm/index.js';
import { tempFolder } from '../../support/folders.js';
import * as models from './models.js';

const { mailed: _mailed, ...classes } = models;

const frameworkMigrations = await Promise.all(builtInParts.map(migrationsOf));

class Site {
  @level(10) admin = mount(Admin);
  @level(5) db = mount(
    new DatabaseAdmin({
      users: {
        actions: {
          promote: { label: 'Promote', run: (user) => user.update({ level: user.level + 5 }) },
          disable: { label: 'Disable', run: (user) => void (user.disabled = true) },
        },
      },
    }),
  );

  @get()
  @level(15)
  @adminPage('Reports')
  reports(c) {
    return c.render('reports');
  }
}

/** A site with a model for every kind of field, key and relation. Gives the function that starts it. */
export function workshop(files: Record<string, string> = {}, own: object = classes) {
  const root = tempFolder({
    'package.json': '{ "type": "module" }',
    'server/site/models/all.ts': `export * from ${JSON.stringify(join(import.meta.dirname, 'models.ts'))};`,
    'views/shell.njk': '{% block content %}{% endblock %}',
    'views/reports.njk': '{% extends "admin/shell.njk" %}{% block content %}<h1>Sales</h1>{% endblock %}',
    ...files,
  });
  const sets = [...frameworkMigrations, { source: 'site' as const, migrations: [] }];
  writeMigration({ folder: join(root, 'migrations'), name: 'all', models: Object.values(own), sets });
  return (url = 'sqlite::memory:') =>
    testSite({ folder: join(root, 'server/site'), routes: Site }, { env: { DATABASE_URL: url } });
}

/** Empties the tables, leaving one admin, who is signed in. */
export async function reset(app) {
  const { Order, Part, Item, Key, Vault, Member, Team, Shelf, Label, Word } = models;
  for (const model of [Order, Part, Item, Key, Vault, Member, Team, Shelf, Label, Word])
    await model.all().delete();
  await app.database.kysely.deleteFrom('haxite_audit').execute();
  models.mailed.length = 0;
  return signedIn(app, 'admin', 10);
}

export async function signedIn(app, login: string, level: number) {
  const visitor = app.visitor();
  return Object.assign(visitor, { user: await visitor.signIn(await models.Member.create({ login, level })) });
}
