import type { FastifyBaseLogger } from 'fastify';
import {
  changedMigrations,
  DatabaseUnavailableError,
  migrate,
  openDatabase,
  type Database,
} from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import type { LoadedSite } from './load-site.js';
import type { Project } from './project.js';

/** Opens a site's database, and runs its pending migrations. */
export async function openSiteDatabase(
  project: Project,
  url: string,
  { models, migrations }: LoadedSite,
  log: FastifyBaseLogger,
): Promise<Database> {
  let database: Database | undefined;
  try {
    const onError = (err: unknown): void => log.error({ err }, 'Work that followed a transaction failed.');
    database = await openDatabase(url, { root: project.root, onError });
    database.useModels(models);
    await migrate(database, migrations);
    for (const message of await changedMigrations(database, migrations)) log.warn(message);
    return database;
  } catch (error) {
    await database?.close();
    throw error instanceof DatabaseUnavailableError
      ? new SiteError(`DATABASE_URL: ${error.message}`, { cause: error })
      : error;
  }
}
