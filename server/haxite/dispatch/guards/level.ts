import type { Context } from '../request/context.js';
import type { Guard, Verdict } from '../routes/declarations.js';
import { defineMetadata } from './metadata.js';

const atLeast =
  (minimum: number) =>
  (c: Context): Verdict => {
    if (!c.user) return c.refuse(401);
    return c.user.level >= minimum ? undefined : c.refuse(403);
  };

/**
 * Needs a signed-in user of at least this level. Every `@level` above a route applies, so none can be lowered.
 *
 * @example @get() @level(5) drafts(c: Context) { … }
 */
export const level = defineMetadata({ name: 'level', on: ['method', 'class', 'mount'], guard: atLeast });

/** What `@level` adds to a route, for routes that no decorator stands on. */
export function levelGuard(minimum: number): Guard {
  return {
    name: 'level',
    when: 'beforeArguments',
    params: [minimum],
    argumentNames: [],
    run: atLeast(minimum),
  };
}
