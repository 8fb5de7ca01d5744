import { SiteError } from '../../problems/problem.js';
import type { Context } from '../request/context.js';
import { declarationsOf, type Verdict } from '../routes/declarations.js';
import type { Finding, Metadata, MetadataDefinition, Outcome, Placement } from './metadata-types.js';

/**
 * Defines a decorator that guards routes, as `@level` and `@validPattern` do.
 *
 * @example
 * const language = defineMetadata({
 *   name: 'language',
 *   on: ['method', 'class'],
 *   guard: (lang: string) => (c) => (c.lang === lang ? undefined : c.refuse(404)),
 * });
 */
export function defineMetadata<
  Params extends unknown[],
  On extends Placement,
  Keyed extends boolean = false,
  Found = never,
>(definition: MetadataDefinition<Params, On, Keyed, Found>): Metadata<Params, On, Keyed> & Finding<Found> {
  const { name, on, repeat = false, when = 'beforeArguments', keyedByArgument } = definition;
  function verdictOf(c: Context, outcome: Outcome<Found>): Verdict {
    if (typeof outcome !== 'object' || outcome === null || !('found' in outcome)) return outcome;
    (c.findings ??= new Map()).set(metadata, outcome.found);
    return undefined;
  }
  const metadata =
    (...params: Params) =>
    (_target: unknown, context: DecoratorContext): void => {
      const place = `"${String(context.name)}"`;
      if (!(on as readonly string[]).includes(context.kind === 'field' ? 'mount' : context.kind)) {
        throw new SiteError(`@${name} cannot stand on ${place}: it goes on a ${on.join(' or a ')}.`);
      }
      const { guards } = declarationsOf(context, name);
      if (!repeat && guards.some((guard) => guard.name === name)) {
        throw new SiteError(`@${name} stands twice on ${place}, and may not repeat.`);
      }
      const argumentNames = keyedByArgument ? Object.keys(params[0] as object) : [];
      const guard = definition.guard(...params);
      const run = (c: Context): Verdict | Promise<Verdict> => {
        const outcome = guard(c);
        return outcome instanceof Promise
          ? outcome.then((late) => verdictOf(c, late))
          : verdictOf(c, outcome);
      };
      guards.unshift({ name, when, params, argumentNames, run });
    };
  return Object.defineProperty(metadata, 'name', { value: name }) as Metadata<Params, On, Keyed> &
    Finding<Found>;
}
