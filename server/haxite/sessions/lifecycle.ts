import { setTimeout as sleep } from 'node:timers/promises';
import { batched } from './batch.js';
import type { Counters } from './counters.js';
import { applyChanges, type Change } from './data.js';
import { History } from './history.js';
import { ignoreOutage, isOutage } from './outage.js';
import { KeyedQueue } from './queue.js';
import { Session } from './session.js';
import type { SessionStore, StoredSession } from './store.js';
import { idOf, isToken, newToken } from './token.js';
import type { Identity, SessionLimits, SiteUser } from './types.js';

export interface LifecycleOptions {
  store: SessionStore;
  counters: Counters;
  limits: SessionLimits;
  /** Gives the users in the order of their ids, as a record of its own for each. */
  findUsers: (ids: number[]) => Promise<(SiteUser | undefined)[]>;
}

/** A session's stored record with the token that opens it. */
export interface Issued {
  token: string;
  stored: StoredSession;
}

export interface Entry {
  stored: StoredSession;
  user: SiteUser | null;
}

/** Opens, creates, changes and expires sessions, by the same rules on every store. */
export class SessionLifecycle {
  readonly store: SessionStore;
  readonly limits: SessionLimits;
  readonly history: History;
  readonly #findUsers: LifecycleOptions['findUsers'];
  readonly #read = batched((ids: string[]) => this.entries(ids));
  readonly #writes = new KeyedQueue(isOutage);
  #createdSinceSweep = 0;

  constructor({ store, counters, limits, findUsers }: LifecycleOptions) {
    this.store = store;
    this.limits = limits;
    this.#findUsers = findUsers;
    this.history = new History(store, counters);
  }

  /** The user is read afresh each time, so a change to them takes effect at once in every process. */
  async open(token: string | undefined, ip: string): Promise<Session> {
    const entry = token !== undefined && isToken(token) ? await this.#read(idOf(token)) : undefined;
    if (entry && this.isLive(entry.stored, entry.user))
      return new Session(this, ip, entry.stored, entry.user);
    // It is dead whether or not it can be deleted now.
    if (entry) await this.store.delete([entry.stored.id]).catch(ignoreOutage);
    return new Session(this, ip);
  }

  /** The sessions of these ids with their users, in two queries. */
  async entries(ids: string[]): Promise<(Entry | undefined)[]> {
    const found = await this.store.get(ids);
    const entries = await this.withUsers(found.filter((stored) => stored !== undefined));
    let next = 0;
    return found.map((stored) => stored && entries[next++]);
  }

  async withUsers(sessions: StoredSession[]): Promise<Entry[]> {
    const users = await this.#findUsers(sessions.map(({ userId }) => userId).filter((id) => id !== null));
    let next = 0;
    return sessions.map((stored) => ({
      stored,
      user: stored.userId === null ? null : (users[next++] ?? null),
    }));
  }

  isLive(session: StoredSession, user: Identity | null): boolean {
    const now = Date.now();
    const idleSince = now - this.limits.idleSeconds * 1000;
    if (session.lastSeen < idleSince && this.history.lastSeen(session.id) < idleSince) return false;
    if (session.created < now - this.limits.absoluteSeconds * 1000) return false;
    return session.userId === null || (user !== null && !user.disabled && user.stamp === session.stamp);
  }

  async create(ip: string, user: Identity | null, data: string, history: string[] = []): Promise<Issued> {
    const token = newToken();
    const now = Date.now();
    const stored: StoredSession = {
      id: idOf(token),
      kind: user ? 'member' : 'new',
      userId: user?.id ?? null,
      login: user?.login.toLowerCase() ?? '',
      stamp: user?.stamp ?? '',
      ip,
      created: now,
      lastSeen: now,
      version: 0,
      data,
    };
    if (user) await this.#makeRoomFor(user);
    else if (++this.#createdSinceSweep > this.limits.maxNew / 10) await this.sweep();
    await this.store.create(stored, history);
    return { token, stored };
  }

  /** Applies changes to the latest data, atomically. Gives undefined when the session has ended. */
  change(id: string, changes: readonly Change[]): Promise<StoredSession | undefined> {
    // Requests in this process take turns, so only other processes can make a swap fail.
    return this.#writes.run(id, async () => {
      for (let attempt = 0; ; attempt++) {
        const [stored] = await this.store.get([id]);
        if (!stored) return undefined;
        const data = applyChanges(stored.data, changes, this.limits.maxDataBytes);
        if (data === stored.data) return stored;
        if (await this.store.swap(id, stored.version, data))
          return { ...stored, data, version: stored.version + 1 };
        await sleep(Math.random() * Math.min(attempt, 10));
      }
    });
  }

  async sweep(): Promise<void> {
    this.#createdSinceSweep = 0;
    await this.history.flush().catch(ignoreOutage);
    const now = Date.now();
    await this.store.sweep({
      seenBefore: now - this.limits.idleSeconds * 1000,
      createdBefore: now - this.limits.absoluteSeconds * 1000,
      keep: { new: this.limits.maxNew, guest: this.limits.maxGuests },
    });
  }

  async #makeRoomFor(user: Identity): Promise<void> {
    const latestFirst = (await this.store.ofUser(user.id)).sort((a, b) => b.lastSeen - a.lastSeen);
    const excess = latestFirst.slice(this.limits.maxPerUser - 1);
    if (excess.length > 0) await this.store.delete(excess.map(({ id }) => id));
  }
}
