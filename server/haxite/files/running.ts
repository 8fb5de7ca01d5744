// Finds an app's files as a model finds its rows: by the database that the running code uses.
import { currentDatabase } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import type { FileStore } from './file-store.js';

export const stores = new WeakMap<object, FileStore>();

export function storeOf(database: object = currentDatabase()): FileStore {
  const store = stores.get(database);
  if (store) return store;
  throw new SiteError(
    `Files are off. Add files() to the site's parts, before any part that uses it as it starts.`,
  );
}
