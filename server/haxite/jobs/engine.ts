import type { App } from '../dispatch/index.js';
import type { Attempts } from './attempts.js';
import type { JobTable } from './table.js';

export interface EngineSettings {
  app: App;
  table: JobTable;
  attempts: Attempts;
  /** How many jobs this process runs together. */
  concurrency: number;
  leaseMs: number;
}

/** What takes the jobs from the table and runs them. */
export interface Engine {
  /** With `runsJobs` false, it does only what lets another process run them. */
  start(runsJobs: boolean): void;
  /** Says that the table has a new row. */
  wake(): void;
  /** Starts no further job, and settles once those that run have ended. */
  drain(): Promise<void>;
  close(): Promise<void>;
}

/** How often to look for rows that another process wrote. On SQLite a look costs next to nothing. */
export const pollMs = ({ database }: App): number => (database.dialect === 'sqlite' ? 50 : 500);
