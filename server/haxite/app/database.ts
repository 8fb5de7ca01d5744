import { DatabaseUnavailableError, migrate, openDatabase, type Database } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import type { LoadedSite } from './load-site.js';
import type { Project } from './project.js';

/** Opens a site's database, and runs its pending migrations. */
export async function openSiteDatabase(
  project: Project,
  url: string,
  { models, migrations }: LoadedSite,
): Promise<Database> {
  let database: Database | undefined;
  try {
    database = await openDatabase(url, { root: project.root });
    database.useModels(models);
    await migrate(database, migrations);
    return database;
  } catch (error) {
    await database?.close();
    throw error instanceof DatabaseUnavailableError
      ? new SiteError(`DATABASE_URL: ${error.message}`, { cause: error })
      : error;
  }
}
