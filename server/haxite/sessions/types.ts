import { SiteError } from '../problems/problem.js';

declare global {
  namespace Haxite {
    /** A site adds the keys that it keeps in sessions. Values are stored as JSON. */
    interface SessionData {}
    /** Names the user model: `baseUser` is the framework's, `user` a site's extension of it. */
    interface Models {}
  }
}

/** What sessions and guards need to know of a user. */
export interface Identity {
  readonly id: number;
  readonly login: string;
  readonly level: number;
  readonly disabled: boolean;
  /** Changes whenever the password does. */
  readonly stamp: string;
}

export type SiteUser = Identity &
  (Haxite.Models extends { user: infer U } ? U : Haxite.Models extends { baseUser: infer U } ? U : unknown);

export interface SessionLimits {
  /** A session ends this long after its last request. */
  idleSeconds: number;
  /** A session ends this long after it began or its user signed in. */
  absoluteSeconds: number;
  /** Sessions whose cookie has not come back yet. */
  maxNew: number;
  /** Signed-out sessions whose cookie has come back. */
  maxGuests: number;
  /** Sessions of one user. */
  maxPerUser: number;
  /** A session's data, as JSON. */
  maxDataBytes: number;
}

const day = 86_400;

const defaultLimits: SessionLimits = {
  idleSeconds: 14 * day,
  absoluteSeconds: 30 * day,
  maxNew: 10_000,
  maxGuests: 100_000,
  maxPerUser: 1000,
  maxDataBytes: 65_536,
};

/** A limit that is undefined keeps its default. One that is no number would switch the limit off, so it is refused. */
export function limitsWith(given: Partial<SessionLimits> = {}): SessionLimits {
  const limits = { ...defaultLimits };
  for (const name of Object.keys(limits) as (keyof SessionLimits)[]) {
    limits[name] = given[name] ?? limits[name];
    if (!(limits[name] >= 0))
      throw new SiteError(`sessions.${name} is ${limits[name]}. It accepts a number from 0 up.`);
  }
  return limits;
}
