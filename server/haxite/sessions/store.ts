/** `new` has not sent its cookie back yet. Each kind has its own limit, so none can push out another. */
export type SessionKind = 'new' | 'guest' | 'member';

export interface StoredSession {
  /** The hash of the cookie's token. */
  id: string;
  kind: SessionKind;
  userId: number | null;
  /** The user's folded login at sign-in, to sort by; '' when signed out. */
  login: string;
  /** Differs from the user's once their password has changed. */
  stamp: string;
  ip: string;
  created: number;
  lastSeen: number;
  /** Counts the writes to `data`. */
  version: number;
  /** A JSON object. */
  data: string;
}

/** The requests that a session made since the last batch. Each visit is one line of JSON. */
export interface Activity {
  id: string;
  ip: string;
  lastSeen: number;
  /** Whether the cookie came back. */
  returned: boolean;
  visits: string[];
}

export type Position = Pick<StoredSession, 'id' | 'login' | 'lastSeen'>;

export interface Range {
  by: 'date' | 'user';
  descending: boolean;
  after?: Position | undefined;
  limit: number;
}

export interface Sweep {
  seenBefore: number;
  createdBefore: number;
  /** How many of the latest sessions of each signed-out kind may stay. */
  keep: Record<'new' | 'guest', number>;
}

export const historyLength = 20;

/** Where sessions live. Each method is atomic, and only `create` brings a session into being. */
export interface SessionStore {
  /** Gives the sessions in the order of their ids, in one round trip. */
  get(ids: readonly string[]): Promise<(StoredSession | undefined)[]>;
  create(session: StoredSession, history: string[]): Promise<void>;
  /** Replaces the data if the session is still there and still at `version`. */
  swap(id: string, version: number, data: string): Promise<boolean>;
  delete(ids: string[]): Promise<void>;
  touch(batch: Activity[]): Promise<void>;
  history(id: string): Promise<string[]>;

  list(range: Range): Promise<StoredSession[]>;
  ofUser(userId: number): Promise<StoredSession[]>;
  seenSince(time: number): Promise<{ sessions: number; users: number }>;
  sweep(sweep: Sweep): Promise<void>;
}

export class StoreUnavailableError extends Error {
  override name = 'StoreUnavailableError';
}
