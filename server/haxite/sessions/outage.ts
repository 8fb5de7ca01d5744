import { DatabaseUnavailableError } from '../orm/index.js';
import { StoreUnavailableError } from './store.js';

/** Whether an error says that the database or the session store is down. */
export function isOutage(error: unknown): error is Error {
  return error instanceof StoreUnavailableError || error instanceof DatabaseUnavailableError;
}

/** For `catch`, on a write that a page can do without. */
export function ignoreOutage(error: unknown): undefined {
  if (isOutage(error)) return undefined;
  throw error;
}
