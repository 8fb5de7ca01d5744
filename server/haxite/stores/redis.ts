import type { Activity, Position, Range, SessionStore, StoredSession, Sweep } from '../sessions/store.js';
import { unavailable, type Client } from './redis-client.js';
import { prefix } from './redis-scripts.js';

const dated = (time: number): string => String(time).padStart(15, '0');
const member = (by: Range['by'], at: Position): string =>
  `${by === 'date' ? dated(at.lastSeen) : at.login} ${at.id}`;

/** Sessions in Redis 6.2 or later, shared by processes and hosts. */
export class RedisStore implements SessionStore {
  readonly #redis: Client;

  constructor(redis: Client) {
    this.#redis = redis;
  }

  async get(ids: readonly string[]): Promise<(StoredSession | undefined)[]> {
    if (ids.length === 0) return [];
    const records = await this.#redis.mget(ids.map((id) => `${prefix}session:${id}`)).catch(unavailable);
    return records.map((json) => (json === null ? undefined : (JSON.parse(json) as StoredSession)));
  }

  async create(session: StoredSession, history: string[]): Promise<void> {
    await this.#redis.createSession(JSON.stringify(session), JSON.stringify(history)).catch(unavailable);
  }

  async swap(id: string, version: number, data: string): Promise<boolean> {
    return (await this.#redis.swapSession(id, version, data).catch(unavailable)) === 1;
  }

  async delete(ids: string[]): Promise<void> {
    await this.#redis.deleteSessions(...ids).catch(unavailable);
  }

  async touch(batch: Activity[]): Promise<void> {
    await this.#redis.touchSessions(JSON.stringify(batch)).catch(unavailable);
  }

  history(id: string): Promise<string[]> {
    return this.#redis.lrange(`${prefix}history:${id}`, 0, -1).catch(unavailable);
  }

  async list(range: Range): Promise<StoredSession[]> {
    const { by, descending, after, limit } = range;
    const index = `${prefix}by-${by}`;
    const from = after && `(${member(by, after)}`;
    const members = await (
      descending
        ? this.#redis.zrevrangebylex(index, from ?? '+', '-', 'LIMIT', 0, limit)
        : this.#redis.zrangebylex(index, from ?? '-', '+', 'LIMIT', 0, limit)
    ).catch(unavailable);
    const sessions = await this.get(members.map((entry) => entry.slice(entry.lastIndexOf(' ') + 1)));

    // A short page would read as the last one, so entries whose session is gone are dropped first.
    const gone = members.filter((_, at) => !sessions[at]);
    if (gone.length === 0) return sessions as StoredSession[];
    await this.#redis.zrem(index, ...gone).catch(unavailable);
    return this.list(range);
  }

  async ofUser(userId: number): Promise<StoredSession[]> {
    const ids = await this.#redis.zrangebyscore(`${prefix}user:${userId}`, '-inf', '+inf').catch(unavailable);
    return (await this.get(ids)).filter((session) => session !== undefined);
  }

  async seenSince(time: number): Promise<{ sessions: number; users: number }> {
    const [sessions, users] = await Promise.all([
      this.#redis.zlexcount(`${prefix}by-date`, `[${dated(time)}`, '+'),
      this.#redis.zcount(`${prefix}users`, time, '+inf'),
    ]).catch(unavailable);
    return { sessions, users };
  }

  async sweep({ seenBefore, createdBefore, keep }: Sweep): Promise<void> {
    let removed: unknown;
    do {
      removed = await this.#redis
        .sweepSessions(seenBefore, createdBefore, keep.new, keep.guest)
        .catch(unavailable);
    } while (removed !== 0);
  }
}
