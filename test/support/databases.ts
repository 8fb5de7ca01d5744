import { join } from 'node:path';
import { tempFolder } from './folders.js';
import { needs, runSql, startMariadb, startPostgres } from './services.js';

async function startSqlite() {
  const fresh = async () => `sqlite:${join(tempFolder(), 'site.db')}`;
  return { url: await fresh(), fresh, stop: async () => {} };
}

function server(start: typeof startPostgres) {
  return async () => {
    const service = await start();
    let count = 0;
    async function fresh() {
      const name = `site_${++count}`;
      await runSql(service.url, `create database ${name}`);
      return service.url.replace(/\w+$/, name);
    }
    return { ...service, fresh };
  };
}

/** Every supported database. `fresh()` gives the URL of a new, empty one. */
export const databases = [
  { name: 'sqlite', available: true, start: startSqlite },
  { name: 'postgres', available: needs('postgres'), start: server(startPostgres) },
  { name: 'mariadb', available: needs('mariadb'), start: server(startMariadb) },
];
