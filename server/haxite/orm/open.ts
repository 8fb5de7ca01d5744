import { resolve } from 'node:path';
import { SiteError } from '../problems/problem.js';
import { currentLanguage } from '../texts/current-language.js';
import { lineage } from '../texts/language-tags.js';
import { isWholeUrl } from './database/address.js';
import { OpenDatabase, type Database } from './database/database.js';
import type { Driver } from './database/driver.js';
import { installEngine } from './models/engine.js';
import { installLanguages } from './models/translations.js';
import { databaseEngine } from './queries/engine.js';

function currentLineage(): string[] {
  const lang = currentLanguage();
  return lang === undefined ? [] : lineage(lang);
}

/** The file of a SQLite URL, or `:memory:`. */
export function sqliteFile(url: string, root: string): string | undefined {
  const path = /^sqlite:(?:\/\/)?(.+)$/s.exec(url)?.[1];
  return path === undefined || path === ':memory:' ? path : resolve(root, path);
}

async function openDriver(url: string, root: string): Promise<Driver> {
  const file = sqliteFile(url, root);
  if (file) {
    const { openSqlite } = await import('./database/sqlite.js');
    return openSqlite(file).catch((cause: Error) => {
      throw new SiteError(`The SQLite database ${file} cannot be opened: ${cause.message}`, { cause });
    });
  }
  const [protocol = ''] = /^\w+:(?=\/\/)/.exec(url.toLowerCase()) ?? [];
  const isWhole = isWholeUrl(url);
  if (isWhole && /^postgres(ql)?:$/.test(protocol))
    return (await import('./database/postgres.js')).openPostgres(url);
  if (isWhole && /^(mysql|mariadb):$/.test(protocol))
    return (await import('./database/mysql.js')).openMysql(url);
  // The URL may hold a password, so it is not repeated.
  throw new SiteError(
    'The database URL must be sqlite:path/to/file.db, postgres://user:password@host/name or mysql://user:password@host/name.',
  );
}

/** Opens the database at `url`, for models to use. A relative SQLite path starts from `root`. */
export async function openDatabase(
  url: string,
  options: {
    root?: string;
    /** @internal */
    onError?: (error: unknown) => void;
  } = {},
): Promise<Database> {
  const { root = process.cwd(), onError = console.error } = options;
  const driver = await openDriver(url, root);
  installEngine(databaseEngine);
  installLanguages(currentLineage);
  return new OpenDatabase(driver, onError);
}
