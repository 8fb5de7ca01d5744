import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { DatabaseAdmin, level, mount, User } from 'haxite';
import { testSite } from 'haxite/testing';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { openDatabase, pullModels } from '../../../server/haxite/orm/index.js';
import { haxite } from '../../support/processes.js';
import { project, siteFiles } from '../orm/pulled.js';
import { idsOf, importCsv, linkOf } from './pages.js';

class Site {
  @level(10) db = mount(DatabaseAdmin);
}

/** A connection that owes nothing to Haxite. It gives rows as lists, and on servers each value as their own text. */
async function connect(url: string) {
  if (url.startsWith('sqlite:')) {
    const handle = new Sqlite(url.slice('sqlite:'.length)).defaultSafeIntegers();
    const rows = async (sql: string) => handle.prepare(sql).raw().all() as unknown[][];
    return {
      run: async (sql: string) => void handle.exec(sql),
      rows,
      close: async () => void handle.close(),
    };
  }
  if (url.startsWith('postgres')) {
    const client = new pg.Client({ connectionString: url, types: { getTypeParser: () => String } as any });
    await client.connect();
    // Another test changes the server's own zone, before this one or after.
    await client.query(`set timezone = 'UTC'`);
    const rows = async (text: string) => (await client.query({ text, rowMode: 'array' })).rows;
    return { run: (sql: string) => client.query(sql), rows, close: () => client.end() };
  }
  const typeCast = (field) => field.string();
  const client = await mysql.createConnection({
    uri: url,
    multipleStatements: true,
    rowsAsArray: true,
    typeCast,
  });
  await client.query(`set time_zone = '+00:00'`);
  const rows = async (sql: string) => (await client.query(sql))[0] as unknown[][];
  return { run: rows, rows, close: () => client.end() };
}

/** Makes tables with SQL, pulls them and starts a site with an admin signed in, until the test ends. */
export async function legacySite(
  url: string,
  schema: string,
  { edit = (source: string) => source, adopt = false } = {},
) {
  const raw = await connect(url);
  onTestFinished(raw.close);
  await raw.run(schema);
  const root = project({ ...siteFiles, 'views/shell.njk': '{% block content %}{% endblock %}' });
  const folder = join(root, 'server/site');
  const database = await openDatabase(url);
  const request = { folder: join(folder, 'models'), models: [], sets: [] };
  const { files, notes } = await pullModels(database, request).finally(() => database.close());
  for (const { file } of files) writeFileSync(file, edit(readFileSync(file, 'utf8')));
  if (adopt) {
    const { status, stderr } = haxite(['db', 'adopt'], { cwd: root, env: { DATABASE_URL: url } });
    if (status !== 0) throw new Error(stderr);
  }
  const app = await testSite({ folder, routes: Site }, { env: { DATABASE_URL: url } });
  onTestFinished(() => app.close());
  const admin: any = app.visitor();
  await admin.signIn(await app.database.run(() => User.create({ login: 'ann', level: 10 })));

  const exported = async (table: string, query = ''): Promise<string> =>
    (await admin.get(`/db/${table}/export${query}`)).text;
  return {
    app,
    admin,
    notes,
    ...raw,
    exported,
    model: (table: string): any => app.models.find((model) => model.table === table),
    source: (table: string) => readFileSync(files.find((file) => file.table === table)!.file, 'utf8'),
    /** Exports a table, empties it and imports the file. */
    reload: async (table: string) => {
      const file = await exported(table);
      await raw.run(`delete from ${table}`);
      return importCsv(admin, table, file);
    },
    /** What `read` finds on a list's page and on each that follows. */
    pages: async (path: string, read: (page) => string[] = idsOf) => {
      const found: string[] = [];
      for (let next: string | undefined = path; next && found.length < 2000;) {
        const page = await admin.get(next);
        found.push(...read(page));
        next = linkOf(page, 'next');
      }
      return found;
    },
  };
}
