import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { tempFolder } from './folders.js';
import { full, needs, runSql, sharedServer, startMariadb, startPostgres } from './services.js';

async function startSqlite() {
  return { fresh: async () => `sqlite:${join(tempFolder(), 'site.db')}`, stop: async () => {} };
}

function server(name: 'postgres' | 'mariadb', startOwn: typeof startPostgres) {
  async function start({ own = false } = {}) {
    const service = own ? await startOwn() : sharedServer(name);
    async function fresh() {
      const database = `site_${randomUUID().slice(0, 8)}`;
      await runSql(service.url, `create database ${database}`);
      return service.url.replace(/\w+$/, database);
    }
    return { ...service, fresh };
  }
  return { name, available: needs(name), start };
}

/** The databases of this run. `fresh()` gives the URL of a new, empty one; `{ own: true }` a server to break. */
export const databases = [
  { name: 'sqlite', available: true, start: startSqlite },
  ...(full ? [server('postgres', startPostgres), server('mariadb', startMariadb)] : []),
];
