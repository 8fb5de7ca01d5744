import { SiteError } from '../../problems/problem.js';
import { declarationsOf } from '../routes/declarations.js';
import type { Metadata, MetadataDefinition, Placement } from './metadata-types.js';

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
export function defineMetadata<Params extends unknown[], On extends Placement, Keyed extends boolean = false>(
  definition: MetadataDefinition<Params, On, Keyed>,
): Metadata<Params, On, Keyed> {
  const { name, on, repeat = false, when = 'beforeArguments', keyedByArgument } = definition;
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
      guards.unshift({ name, when, params, argumentNames, run: definition.guard(...params) });
    };
  return metadata as Metadata<Params, On, Keyed>;
}
