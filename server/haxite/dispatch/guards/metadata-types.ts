import type { Context } from '../request/context.js';
import type { Finder, Timing, Verdict } from '../routes/declarations.js';
import type { Mount } from '../routes/mount.js';

export type Placement = 'method' | 'class' | 'mount';

/** An answer stops the request. `{ found }` lets it go on, and the handler reads the value with `c.found`. */
export type Outcome<Found> = Verdict | { readonly found: Found };

export interface MetadataDefinition<
  Params extends unknown[],
  On extends Placement,
  Keyed extends boolean,
  Found,
> {
  /** As `haxite routes` and error messages show it. */
  name: string;
  /** Where it may stand. On a class or a mount it covers every route beneath. */
  on: readonly On[];
  /** Whether it may stand more than once in one place. */
  repeat?: boolean;
  /**
   * - `beforeArguments` (the default) runs before the body is read.
   * - `withArguments` runs beside the schema, on `c.params`, and its `c.invalid()` joins the schema's errors.
   * - `afterArguments` runs once all arguments are valid, and can read `c.args`.
   */
  when?: Timing;
  /** The first parameter is an object whose keys must be arguments of the route. */
  keyedByArgument?: Keyed;
  /** Runs once for each use, and gives the guard. A guard returns an answer, `{ found }` or nothing. */
  guard: (...params: Params) => (c: Context) => Outcome<Found> | Promise<Outcome<Found>>;
}

interface Contexts {
  method: ClassMethodDecoratorContext;
  class: ClassDecoratorContext;
  mount: ClassFieldDecoratorContext<unknown, Mount>;
}

type Decorator<On extends Placement> = (target: unknown, context: Contexts[On]) => void;

type KeysOf<Union> = Union extends unknown ? keyof Union : never;
type ArgumentNames<Handler> = Handler extends (c: never, args: infer A) => unknown ? KeysOf<A> : never;
type Known<Keys, Handler> = [Exclude<Keys, ArgumentNames<Handler>>] extends [never]
  ? unknown
  : `"${Exclude<Keys, ArgumentNames<Handler>> & string}" is not an argument of this route`;

type KeyedDecorator<Keys> = <Handler>(
  handler: Handler & Known<Keys, Handler>,
  context: ClassMethodDecoratorContext,
) => void;

export type Metadata<
  Params extends unknown[],
  On extends Placement,
  Keyed extends boolean,
> = Keyed extends true
  ? <Given extends Params>(...params: Given) => KeyedDecorator<keyof Given[0]>
  : (...params: Params) => Decorator<On>;

export type Finding<Found> = [Found] extends [never] ? unknown : Finder<Found>;
