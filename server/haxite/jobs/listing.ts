export const jobStates = ['waiting', 'running', 'failed'] as const;
export type JobState = (typeof jobStates)[number];

export interface ListedJob {
  id: string;
  name: string;
  payload: string;
  attempts: number;
  /** When it is due, when it started, or when it failed. */
  time: number;
  error: string | null;
}

/** A place that holds jobs, as the admin sees it. */
export interface Listing {
  count(state: JobState): Promise<number>;
  /** The latest failures come first, and otherwise the earliest times. */
  list(state: JobState, limit: number): Promise<ListedJob[]>;
  /** Starts a failed job afresh, or a waiting one now. Like `discard`, it tells whether it found such a job. */
  retry(id: string): Promise<boolean>;
  discard(id: string): Promise<boolean>;
  retryFailed(): Promise<void>;
  /** Removes the jobs that ended long enough ago. */
  prune(): Promise<void>;
}

/** How long a failed job stays for an admin to see. */
export const keepFailedMs = 30 * 86_400_000;
