import type { Database } from '../../../../server/haxite/orm/index.js';
import type { startPostgres } from '../../../support/services.js';

export interface Context {
  name: 'sqlite' | 'postgres' | 'mariadb';
  server: Awaited<ReturnType<typeof startPostgres>> & { fresh(): Promise<string> };
  url: string;
  database: Database;
}
