import { defineMetadata } from './metadata.js';

/** Without `g` and `y` a pattern keeps no state, and without `m` its anchors mean the whole value. */
function whole(pattern: RegExp): RegExp {
  return new RegExp(`^(?:${pattern.source})$`, pattern.flags.replace(/[gym]/g, ''));
}

function matches(value: unknown, pattern: RegExp): boolean {
  if (Array.isArray(value)) return value.every((item) => matches(item, pattern));
  if (value === undefined || value === null) return true;
  return typeof value !== 'object' && pattern.test(String(value as string | number | boolean));
}

/**
 * Needs each named argument, where it is given, to match its pattern from start to end.
 *
 * @example @validPattern({ login: /[a-z]+/ })
 */
export const validPattern = defineMetadata({
  name: 'validPattern',
  on: ['method'],
  when: 'withArguments',
  keyedByArgument: true,
  guard(patterns: Record<string, RegExp>) {
    const wholes = Object.entries(patterns).map(([name, pattern]) => [name, whole(pattern)] as const);
    return (c) => {
      const failed = wholes.filter(([name, pattern]) => !matches(c.params[name], pattern));
      if (failed.length === 0) return undefined;
      return c.invalid(Object.fromEntries(failed.map(([name]) => [name, c.t.haxite.argument.pattern])));
    };
  },
});
