import { SiteError } from '../../problems/problem.js';

/** How a process uses a database server. */
export interface PoolLimits {
  size: number;
  /** For a new connection to open. A server that gives no sign of life for this long is taken to be gone. */
  connectMs: number;
  /** For a query to get a connection, free or new. */
  waitMs: number;
}

const dayInSeconds = 86_400;

/** Whether a server's URL is well formed. One that leads to a socket may have no host, which `URL` alone refuses. */
export const isWholeUrl = (url: string): boolean => URL.canParse(url.replace('@/', '@socket/'));

/** A server's URL, with its parameters apart. Each driver takes out those that it reads itself. */
export class Address {
  readonly parameters: URLSearchParams;
  readonly limits: PoolLimits;
  readonly #base: string;

  /** `URL` is of no use here: it refuses `postgres://user@/name?host=/socket`. */
  constructor(url: string) {
    const [, base = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
    this.#base = base;
    this.parameters = new URLSearchParams(query);
    // The names are those of libpq and Prisma, which providers print. In both, 0 seconds means no limit.
    const seconds = (name: string, usual: number): number => this.#number(name, usual, 0) || dayInSeconds;
    const connect = seconds('connect_timeout', 10);
    const wait = seconds('pool_timeout', Math.max(connect, 10));
    this.limits = {
      size: this.#number('connection_limit', 10, 1),
      connectMs: connect * 1000,
      waitMs: wait * 1000,
    };
  }

  /** Removes a parameter, under any of its names, and gives its value. */
  take(...names: string[]): string | undefined {
    const value = names.map((name) => this.parameters.get(name)).find((each) => each !== null);
    for (const name of names) this.parameters.delete(name);
    return value;
  }

  get url(): string {
    const query = this.parameters.toString().replaceAll('+', '%20');
    return query ? `${this.#base}?${query}` : this.#base;
  }

  #number(name: string, usual: number, least: number): number {
    const text = this.take(name) ?? String(usual);
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= dayInSeconds) return Number(text);
    throw new SiteError(
      `The database URL has ${name}=${text}. It accepts a whole number from ${least} to ${dayInSeconds}.`,
    );
  }
}
