import type { Database } from '../../../../server/haxite/orm/index.js';

export interface Context {
  name: 'sqlite' | 'postgres' | 'mariadb';
  server: { fresh(): Promise<string>; stop(): Promise<void> };
  url: string;
  database: Database;
}
