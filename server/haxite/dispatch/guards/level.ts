import { defineMetadata } from './metadata.js';

/** Needs a signed-in user of at least this level. Every `@level` above a route applies, so none can be lowered. */
export const level = defineMetadata({
  name: 'level',
  on: ['method', 'class', 'mount'],
  guard: (minimum: number) => (c) => {
    if (!c.user) return c.refuse(401);
    return c.user.level >= minimum ? undefined : c.refuse(403);
  },
});
