import type { Visit } from './history.js';
import type { Entry, SessionLifecycle } from './lifecycle.js';
import { ignoreOutage } from './outage.js';
import type { Position, Range } from './store.js';
import type { Identity, SiteUser } from './types.js';

/** A session as a list shows it. */
export interface SessionSummary {
  id: string;
  ip: string;
  user: SiteUser | null;
  created: Date;
  lastSeen: Date;
}

export interface SessionPage {
  sessions: (SessionSummary & { history: Visit[] })[];
  /** Positions to pass as `before` and `after`, where there are such pages. */
  previous: string | undefined;
  next: string | undefined;
}

export interface PageRequest extends Pick<Range, 'by' | 'descending' | 'limit'> {
  after?: string | undefined;
  before?: string | undefined;
}

const activeMs = 15 * 60_000;

const writePosition = ({ lastSeen, id, login }: Position): string => `${lastSeen}.${id}.${login}`;

function readPosition(text: string | undefined): Position | undefined {
  const [, lastSeen, id, login = ''] = /^(\d{1,15})\.([0-9a-f]{64})\.(.*)$/.exec(text ?? '') ?? [];
  return id ? { id, login, lastSeen: Number(lastSeen) } : undefined;
}

function summarise({ stored, user }: Entry): SessionSummary {
  return {
    id: stored.id,
    ip: stored.ip,
    user,
    created: new Date(stored.created),
    lastSeen: new Date(stored.lastSeen),
  };
}

/** Lists and ends other sessions on behalf of a user, who never reaches those of a higher level. */
export class SessionDirectory {
  readonly #lifecycle: SessionLifecycle;

  /** @internal */
  constructor(
    lifecycle: SessionLifecycle,
    /** The value of `SESSION_STORE`. */
    readonly storeName: string,
  ) {
    this.#lifecycle = lifecycle;
  }

  /** A user's own sessions, latest first. */
  async ofUser(user: SiteUser): Promise<SessionSummary[]> {
    await this.#lifecycle.history.flush().catch(ignoreOutage);
    return (await this.#lifecycle.store.ofUser(user.id))
      .filter((stored) => this.#lifecycle.isLive(stored, user))
      .sort((a, b) => b.lastSeen - a.lastSeen)
      .map((stored) => summarise({ stored, user }));
  }

  /** Ends one of a user's own sessions, and says whether there was one. */
  endOwn(user: Identity, id: string): Promise<boolean> {
    return this.#endIf(id, (entry) => entry.stored.userId === user.id);
  }

  /** @internal */
  end(viewer: Identity, id: string): Promise<boolean> {
    return this.#endIf(id, ({ user }) => (user?.level ?? -Infinity) <= viewer.level);
  }

  /** @internal Gives how many were ended. */
  async endAll(viewer: Identity, exceptId: string | undefined): Promise<number> {
    let ended = 0;
    // By user, a session keeps its place while the walk goes on.
    for await (const entries of this.#walk(viewer, { by: 'user', descending: false, limit: 500 })) {
      const ids = entries.map(({ stored }) => stored.id).filter((id) => id !== exceptId);
      if (ids.length > 0) await this.#lifecycle.store.delete(ids);
      ended += ids.length;
    }
    return ended;
  }

  /** @internal */
  async page(viewer: Identity, { by, descending, limit, ...request }: PageRequest): Promise<SessionPage> {
    await this.#lifecycle.history.flush().catch(ignoreOutage);
    const before = readPosition(request.before);
    const after = before ?? readPosition(request.after);
    const found: Entry[] = [];
    const range = { by, after, descending: before ? !descending : descending, limit: limit + 1 };
    for await (const entries of this.#walk(viewer, range)) if (found.push(...entries) > limit) break;

    const shown = before ? found.slice(0, limit).reverse() : found.slice(0, limit);
    const [first, last] = [shown[0]?.stored, shown.at(-1)?.stored];
    const [hasPrevious, hasNext] = before ? [found.length > limit, true] : [after, found.length > limit];
    return {
      sessions: await Promise.all(
        shown.map(async (entry) => ({
          ...summarise(entry),
          history: await this.#lifecycle.history.read(entry.stored.id),
        })),
      ),
      previous: hasPrevious && first ? writePosition(first) : undefined,
      next: hasNext && last ? writePosition(last) : undefined,
    };
  }

  /** @internal The sessions and users seen in the last 15 minutes, and recent traffic. */
  async overview(): Promise<{
    sessions: number;
    users: number;
    traffic: { start: number; requests: number }[];
  }> {
    const { store, history } = this.#lifecycle;
    return { ...(await store.seenSince(Date.now() - activeMs)), traffic: await history.traffic() };
  }

  async #endIf(id: string, allowed: (entry: Entry) => boolean): Promise<boolean> {
    const [entry] = await this.#lifecycle.entries([id]);
    if (!entry || !allowed(entry)) return false;
    await this.#lifecycle.store.delete([id]);
    return true;
  }

  /** Follows one of the store's indexes, a batch at a time, through the live sessions that `viewer` may see. */
  async *#walk(viewer: Identity, range: Range): AsyncGenerator<Entry[]> {
    let { after } = range;
    for (;;) {
      const batch = await this.#lifecycle.store.list({ ...range, after });
      yield (await this.#lifecycle.withUsers(batch)).filter(
        ({ stored, user }) =>
          this.#lifecycle.isLive(stored, user) && (user?.level ?? -Infinity) <= viewer.level,
      );
      if (batch.length < range.limit) return;
      after = batch.at(-1);
    }
  }
}
