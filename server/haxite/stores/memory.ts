import sortedBtree from 'sorted-btree';
import type { Activity, Position, Range, SessionStore, StoredSession, Sweep } from '../sessions/store.js';
import { visitsIn, withVisits } from './history-text.js';

// A CommonJS package: Node gives its exports object where bundlers give the class.
const BTree = sortedBtree.default ?? sortedBtree;
type Index<Key> = InstanceType<typeof BTree<Key, StoredSession>>;

const compare = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);
const byDate = (a: Position, b: Position): number => a.lastSeen - b.lastSeen || compare(a.id, b.id);
const byUser = (a: Position, b: Position): number => compare(a.login, b.login) || compare(a.id, b.id);
const byAge = (a: StoredSession, b: StoredSession): number => a.created - b.created || compare(a.id, b.id);

/** Sessions in this process's memory. Records are replaced, never changed, so readers hold snapshots. */
export class MemoryStore implements SessionStore {
  readonly #sessions = new Map<string, StoredSession>();
  /** One string for each session, which is a twentieth of the work for the garbage collector. */
  readonly #histories = new Map<string, string>();
  readonly #ofUser = new Map<number, Set<string>>();
  readonly #sorted: Record<Range['by'], Index<Position>> = {
    date: new BTree(undefined, byDate),
    user: new BTree(undefined, byUser),
  };
  readonly #ofKind: Record<StoredSession['kind'], Index<StoredSession>> = {
    new: new BTree(undefined, byAge),
    guest: new BTree(undefined, byAge),
    member: new BTree(undefined, byAge),
  };

  async get(ids: readonly string[]): Promise<(StoredSession | undefined)[]> {
    return ids.map((id) => this.#sessions.get(id));
  }

  async create(session: StoredSession, history: string[]): Promise<void> {
    const { id, userId } = session;
    this.#sessions.set(id, session);
    this.#histories.set(id, withVisits('', history));
    for (const index of this.#indexes(session)) index.set(session, session);
    if (userId !== null) this.#ofUser.set(userId, (this.#ofUser.get(userId) ?? new Set<string>()).add(id));
  }

  async swap(id: string, version: number, data: string): Promise<boolean> {
    const session = this.#sessions.get(id);
    if (session?.version !== version) return false;
    this.#sessions.set(id, { ...session, data, version: version + 1 });
    return true;
  }

  async delete(ids: string[]): Promise<void> {
    for (const id of ids) this.#remove(id);
  }

  async touch(batch: Activity[]): Promise<void> {
    for (const { id, ip, lastSeen, returned, visits } of batch) {
      const old = this.#sessions.get(id);
      if (!old) continue;
      const kind = returned && old.kind === 'new' ? 'guest' : old.kind;
      const session = { ...old, ip, kind, lastSeen: Math.max(lastSeen, old.lastSeen) };
      this.#sessions.set(id, session);
      this.#histories.set(id, withVisits(this.#histories.get(id) ?? '', visits));
      this.#sorted.date.delete(old);
      this.#sorted.date.set(session, session);
      if (kind === old.kind) continue;
      this.#ofKind[old.kind].delete(old);
      this.#ofKind[kind].set(session, session);
    }
  }

  async history(id: string): Promise<string[]> {
    return visitsIn(this.#histories.get(id) ?? '');
  }

  async list({ by, descending, after, limit }: Range): Promise<StoredSession[]> {
    const index = this.#sorted[by];
    const ids: string[] = [];
    for (const [key] of descending ? index.entriesReversed(after) : index.entries(after)) {
      if (after && (by === 'date' ? byDate : byUser)(key, after) === 0) continue;
      if (ids.push(key.id) === limit) break;
    }
    return this.#current(ids);
  }

  async ofUser(userId: number): Promise<StoredSession[]> {
    return this.#current([...(this.#ofUser.get(userId) ?? [])]);
  }

  async seenSince(time: number): Promise<{ sessions: number; users: number }> {
    const users = new Set<number>();
    let sessions = 0;
    for (const { userId } of this.#sorted.date.values({ id: '', login: '', lastSeen: time })) {
      sessions++;
      if (userId !== null) users.add(userId);
    }
    return { sessions, users: users.size };
  }

  async sweep({ seenBefore, createdBefore, keep }: Sweep): Promise<void> {
    this.#removeFirst(this.#sorted.date, (session) => session.lastSeen < seenBefore);
    for (const kind of ['new', 'guest', 'member'] as const) {
      const index = this.#ofKind[kind];
      const room = kind === 'member' ? Infinity : keep[kind];
      this.#removeFirst(index, (session) => index.size > room || session.created < createdBefore);
    }
  }

  #indexes({ kind }: StoredSession): Index<StoredSession>[] {
    return [this.#sorted.date, this.#sorted.user, this.#ofKind[kind]] as Index<StoredSession>[];
  }

  /** An index holds a session as it was when its position last changed. */
  #current(ids: string[]): StoredSession[] {
    return ids.flatMap((id) => this.#sessions.get(id) ?? []);
  }

  #removeFirst<Key extends Position>(index: Index<Key>, goes: (key: Key) => boolean): void {
    for (let first = index.minKey(); first && goes(first); first = index.minKey()) this.#remove(first.id);
  }

  #remove(id: string): void {
    const session = this.#sessions.get(id);
    if (!session) return;
    this.#sessions.delete(id);
    this.#histories.delete(id);
    for (const index of this.#indexes(session)) index.delete(session);
    if (session.userId === null) return;
    const ids = this.#ofUser.get(session.userId);
    if (ids?.delete(id) && ids.size === 0) this.#ofUser.delete(session.userId);
  }
}
