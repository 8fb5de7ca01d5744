import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Answer } from '../answer.js';
import type { App } from '../app.js';
import type { Args, Schema } from '../arguments/schema.js';
import type { Context } from '../request/context.js';
import { declarationsOf, type Method, type RouteOptions } from './declarations.js';

type RouteDecorator<Arguments extends unknown[]> = (
  handler: (c: Context, ...args: Arguments) => Answer | Promise<Answer>,
  context: ClassMethodDecoratorContext,
) => void;

interface Verb {
  <S extends Schema>(path: string, schema: S, options?: RouteOptions): RouteDecorator<[args: Args<S>]>;
  <S extends Schema>(schema: S, options?: RouteOptions): RouteDecorator<[args: Args<S>]>;
  (path?: string, options?: RouteOptions): RouteDecorator<[]>;
}

type Listed<Item> = Iterable<Item> | AsyncIterable<Item>;

/** What a GET route can say besides. `Needed` names the arguments that a link to it must give. */
interface PageOptions<Needed extends PropertyKey = never> extends RouteOptions {
  /** Lets a shared cache keep the answer to a guest for this many seconds, and gives it an ETag. */
  cache?: number;
  /**
   * Whether /sitemap.xml lists the page. For a route with arguments, give the records or objects that hold them.
   *
   * @example @get('/:id', OnePost, { sitemap: () => allowed(Post, null) })
   */
  sitemap?:
    boolean | ((app: App) => Listed<Record<Needed, unknown>> | Promise<Listed<Record<Needed, unknown>>>);
}

type NeededIn<Input> = keyof {
  [
    Key in keyof Input as {} extends Pick<Input, Key>
      ? never
      : Input[Key] extends boolean | readonly unknown[]
        ? never
        : Key
  ]: 0;
};
type OptionsOf<S extends Schema> = PageOptions<NeededIn<StandardSchemaV1.InferInput<S>>>;

interface PageVerb {
  <S extends Schema>(path: string, schema: S, options?: OptionsOf<S>): RouteDecorator<[args: Args<S>]>;
  <S extends Schema>(schema: S, options?: OptionsOf<S>): RouteDecorator<[args: Args<S>]>;
  (path?: string, options?: PageOptions): RouteDecorator<[]>;
}

const isSchema = (value: unknown): value is Schema => '~standard' in Object(value);

function verb(method: Method): Verb {
  return (...params: unknown[]) =>
    (_handler: unknown, context: DecoratorContext): void => {
      const path = typeof params[0] === 'string' ? params[0] : undefined;
      const options = params.find((param) => typeof param === 'object' && !isSchema(param)) as
        RouteOptions | undefined;
      const route = { ...options, method, path, schema: params.find(isSchema) };
      declarationsOf(context, method.toLowerCase()).routes.unshift(route);
    };
}

/**
 * Makes a method answer GET and HEAD. The path defaults to the method's name, and `'/'` is the class's default route.
 *
 * @example @get('/:id', z.object({ id: z.int() })) post(c: Context, args: { id: number }) { … }
 */
export const get: PageVerb = verb('GET');
/** Makes a method answer POST. */
export const post: Verb = verb('POST');
/** Makes a method answer PUT. */
export const put: Verb = verb('PUT');
/** Makes a method answer PATCH. */
export const patch: Verb = verb('PATCH');
/** Makes a method answer DELETE. */
export const del: Verb = verb('DELETE');
