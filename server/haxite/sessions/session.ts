import { applyChanges, siteKey, type Change, type Data } from './data.js';
import { hasFlashFor, putFlash, takeFlash, type Redirect } from './flash.js';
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
  adminZone: string;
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
  /** What waits for the end of the request, with the key that each changes. */
  #changes: [key: string, change: Change][] = [];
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
    const name = siteKey(key);
    let result: Value<K> | undefined;
    // What this request has set will replace the stored value anyway, so the update builds on that, and waits with it.
    if (this.#changes.some(([changed]) => changed === name))
      this.#write(name, (result = next(this.get(key))));
    else
      await this.#storeAlone((data) => void (data[name] = result = next(data[name] as Value<K> | undefined)));
    return result as Value<K>;
  }

  /** Signs a user in, under a new token. The data is kept, unless it was another user's. */
  async signIn(user: Identity): Promise<void> {
    await this.#inTurn(async () => {});
    const { store, history } = this.#lifecycle;
    const [latest] = this.#stored ? await store.get([this.#stored.id]) : [];
    const carried = latest && (latest.userId === null || latest.userId === user.id) ? latest : undefined;
    const data = carried?.data ?? this.#languageOnly();
    if (this.#stored && !carried) this.#changes = [];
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

  /** @internal */
  hasFlashFor(uri: string): boolean {
    return hasFlashFor(this.#data, uri);
  }

  /** @internal */
  putFlash(redirect: Redirect): void {
    this.#change('flash', (data) => putFlash(data, redirect));
  }

  /** @internal Of several overlapping requests, one alone gets the message. */
  async takeFlash(uri: string): Promise<string | undefined> {
    let info: string | undefined;
    await this.#storeAlone((data) => void (info = takeFlash(data, uri)));
    return info;
  }

  /** @internal Becomes the session that an earlier request left this visitor with, and gives its cookie again. */
  become(other: Session, token: string | null | undefined): void {
    this.#stored = other.#stored;
    this.#user = other.#user;
    this.#data = other.#data;
    this.#changes = [];
    this.#token = token;
  }

  /** @internal The cookie's new value, or null to remove it. As a getter it stays out of logs and JSON. */
  get token(): string | null | undefined {
    return this.#token;
  }

  /** @internal */
  get unsaved(): boolean {
    return this.#changes.length > 0 || this.#saving !== undefined;
  }

  /** @internal Stores the changes, in a new session if there is none yet. */
  save(): Promise<void> {
    return this.#inTurn(() => this.#store(this.#changes.splice(0).map(([, change]) => change)));
  }

  /** @internal */
  record(visit: Visit): void {
    if (this.#stored)
      this.#lifecycle.history.record(this.#stored.id, this.ip, this.#token === undefined, visit);
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const saving = this.#saving ? this.#saving.then(work, work) : work();
    this.#saving = saving;
    return saving.finally(() => {
      if (this.#saving === saving) this.#saving = undefined;
    });
  }

  /** Leaves the waiting changes to be stored, or dropped, when the request ends. */
  #storeAlone(change: Change): Promise<void> {
    return this.#inTurn(() => this.#store([change]));
  }

  async #store(changes: Change[]): Promise<void> {
    const { maxDataBytes } = this.#lifecycle.limits;
    const stored = this.#stored;
    if (!stored) {
      const issued = await this.#lifecycle.create(this.ip, null, applyChanges('{}', changes, maxDataBytes));
      this.#adopt(issued.stored);
      this.#token = issued.token;
    } else if (changes.length > 0) {
      const changed = await this.#lifecycle.change(stored.id, changes);
      // A session that has ended meanwhile stays ended: only this request sees its last changes.
      this.#adopt(changed ?? { ...stored, data: applyChanges(stored.data, changes, maxDataBytes) });
    }
  }

  #write(key: string, value: unknown): void {
    const json = JSON.stringify(value) as string | undefined;
    this.#change(key, (data) => void (data[key] = json === undefined ? undefined : JSON.parse(json)));
  }

  #change(key: string, change: Change): void {
    change(this.#data);
    this.#changes.push([key, change]);
  }

  #adopt(stored: StoredSession): void {
    this.#stored = stored;
    this.#data = parse(stored.data);
    for (const [, change] of this.#changes) change(this.#data);
  }

  #languageOnly(): string {
    return JSON.stringify({ lang: this.own('lang') });
  }
}
