export * from './browser.js';
export type { Database } from './database/database.js';
export { loadMigrations } from './migrations/load.js';
export { migrate } from './migrations/migrate.js';
export { openDatabase } from './open.js';
export { allowed } from './policies/allowed.js';
