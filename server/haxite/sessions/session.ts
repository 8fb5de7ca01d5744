import { applyChanges, siteKey, type Change, type Data } from './data.js';
import type { Visit } from './history.js';
import type { SessionStore, StoredSession } from './store.js';
import type { Identity, SessionLimits, SiteUser } from './types.js';

type Key = Extract<keyof Haxite.SessionData, string>;
type Value<K extends Key> = Haxite.SessionData[K];

/** What one session needs of `SessionLifecycle`. */
interface Lifecycle {
  readonly store: SessionStore;
  readonly limits: SessionLimits;
  readonly history: {
    record(id: string, ip: string, returned: boolean, visit: Visit): void;
    lines(id: string): Promise<string[]>;
  };
  create(
    ip: string,
    user: Identity | null,
    data: string,
    history?: string[],
  ): Promise<{ token: string; stored: StoredSession }>;
  change(id: string, changes: readonly Change[]): Promise<StoredSession | undefined>;
}

/** The keys that the framework keeps. */
interface Own {
  lang: string;
  flash: string;
  returnTo: { uri: string; until: number };
}

const parse = (json: string | undefined): Data =>
  json === undefined || json === '{}' ? {} : (JSON.parse(json) as Data);

/** One visitor's session, as one request sees it. Writes are stored, key by key, before the response is sent. */
export class Session {
  readonly #lifecycle: Lifecycle;
  #stored: StoredSession | undefined;
  #user: SiteUser | null;
  #data: Data;
  #changes: Change[] = [];
  #saving: Promise<unknown> | undefined;
  #token: string | null | undefined;

  /** @internal */
  constructor(
    lifecycle: Lifecycle,
    /** The visitor's address. */
    readonly ip: string,
    stored?: StoredSession,
    user: SiteUser | null = null,
  ) {
    this.#lifecycle = lifecycle;
    this.#stored = stored;
    this.#user = user;
    this.#data = parse(stored?.data);
  }

  /** Names the session once it is stored. It is not the cookie's value, and opens nothing. */
  get id(): string | undefined {
    return this.#stored?.id;
  }

  /** The signed-in user, or null. */
  get user(): SiteUser | null {
    return this.#user;
  }

  /** Reads a key of `Haxite.SessionData`. Changing the value in place stores nothing: call `set`. */
  get<K extends Key>(key: K): Value<K> | undefined {
    return this.#data[siteKey(key)] as Value<K> | undefined;
  }

  /** Writes one key, and leaves the others as overlapping requests made them. */
  set<K extends Key>(key: K, value: Value<K>): void {
    this.#write(siteKey(key), value);
  }

  /** Removes one key. */
  delete(key: Key): void {
    this.#write(siteKey(key), undefined);
  }

  /**
   * Replaces a key from its latest value, atomically, and gives the new value. `next` may run more than once.
   *
   * @example await c.session.update('visits', (count = 0) => count + 1);
   */
  async update<K extends Key>(key: K, next: (value: Value<K> | undefined) => Value<K>): Promise<Value<K>> {
    let result: Value<K> | undefined;
    this.#changes.push((data) => {
      data[siteKey(key)] = result = next(data[siteKey(key)] as Value<K> | undefined);
    });
    await this.save();
    return result as Value<K>;
  }

  /** Signs a user in, under a new token. The data is kept, unless it was another user's. */
  async signIn(user: Identity): Promise<void> {
    await this.save(false);
    const { store, history, limits } = this.#lifecycle;
    const [latest] = this.#stored ? await store.get([this.#stored.id]) : [];
    const carried = latest && (latest.userId === null || latest.userId === user.id) ? latest : undefined;
    const data = applyChanges(
      carried?.data ?? this.#languageOnly(),
      this.#changes.splice(0),
      limits.maxDataBytes,
    );
    const visits = carried ? await history.lines(carried.id) : [];
    const issued = await this.#lifecycle.create(this.ip, user, data, visits);
    if (latest) await store.delete([latest.id]);
    this.#adopt(issued.stored);
    this.#token = issued.token;
    this.#user = user as SiteUser;
  }

  /** Ends the session for good. The visitor keeps their language and nothing else. */
  async signOut(): Promise<void> {
    if (this.#stored) await this.#lifecycle.store.delete([this.#stored.id]);
    const lang = this.own('lang');
    this.#stored = undefined;
    this.#user = null;
    this.#data = {};
    this.#changes = [];
    this.#token = null;
    if (lang) this.setOwn('lang', lang);
  }

  /** @internal */
  own<K extends keyof Own>(key: K): Own[K] | undefined {
    return this.#data[key] as Own[K] | undefined;
  }

  /** @internal */
  setOwn<K extends keyof Own>(key: K, value: Own[K] | undefined): void {
    this.#write(key, value);
  }

  /** @internal Of several overlapping requests, one alone gets the message. */
  async takeFlash(): Promise<string | undefined> {
    let flash: string | undefined;
    this.#changes.push((data) => {
      flash = data['flash'] as string | undefined;
      delete data['flash'];
    });
    await this.save();
    return flash;
  }

  /** @internal The cookie's new value, or null to remove it. As a getter it stays out of logs and JSON. */
  get token(): string | null | undefined {
    return this.#token;
  }

  /** @internal */
  get unsaved(): boolean {
    return this.#changes.length > 0 || this.#saving !== undefined;
  }

  /** @internal Stores the changes, in a new session if there is none yet and `create` allows. */
  save(create = true): Promise<void> {
    const store = (): Promise<void> => this.#store(create);
    const saving = this.#saving ? this.#saving.then(store, store) : store();
    this.#saving = saving;
    return saving.finally(() => {
      if (this.#saving === saving) this.#saving = undefined;
    });
  }

  /** @internal */
  record(visit: Visit): void {
    if (this.#stored)
      this.#lifecycle.history.record(this.#stored.id, this.ip, this.#token === undefined, visit);
  }

  async #store(create: boolean): Promise<void> {
    const { maxDataBytes } = this.#lifecycle.limits;
    const stored = this.#stored;
    if (stored && this.#changes.length > 0) {
      const changes = this.#changes.splice(0);
      const changed = await this.#lifecycle.change(stored.id, changes);
      // A session that has ended meanwhile stays ended: only this request sees its last changes.
      this.#adopt(changed ?? { ...stored, data: applyChanges(stored.data, changes, maxDataBytes) });
    } else if (!stored && create) {
      const data = applyChanges('{}', this.#changes.splice(0), maxDataBytes);
      const issued = await this.#lifecycle.create(this.ip, null, data);
      this.#adopt(issued.stored);
      this.#token = issued.token;
    }
  }

  #write(key: string, value: unknown): void {
    const json = JSON.stringify(value) as string | undefined;
    const change: Change = (data) => {
      data[key] = json === undefined ? undefined : JSON.parse(json);
    };
    change(this.#data);
    this.#changes.push(change);
  }

  #adopt(stored: StoredSession): void {
    this.#stored = stored;
    this.#data = parse(stored.data);
  }

  #languageOnly(): string {
    return JSON.stringify({ lang: this.own('lang') });
  }
}
