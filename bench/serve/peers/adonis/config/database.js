import { defineConfig } from '@adonisjs/lucid';

const url = process.env.DATABASE_URL;
const main = url.startsWith('sqlite:')
  ? {
      client: 'better-sqlite3',
      connection: { filename: url.slice('sqlite:'.length) },
      useNullAsDefault: true,
    }
  : { client: 'pg', connection: url };

export default defineConfig({ connection: 'main', connections: { main } });
