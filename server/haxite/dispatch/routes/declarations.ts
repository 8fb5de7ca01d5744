import type { FileCodec } from '../../orm/index.js';
import type { Answer } from '../answer.js';
import type { Schema } from '../arguments/schema.js';

// Compiled decorators get their `context.metadata` only where this symbol exists.
const metadataKey = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'));

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
export type Timing = 'beforeArguments' | 'withArguments' | 'afterArguments';
export type Verdict = Answer | undefined | void;

/** A piece of metadata whose guard hands something to the handler. */
export interface Finder<Found> {
  readonly name: string;
  /** It does not exist at run time. */
  readonly '~found': Found;
}

export interface RouteOptions {
  /** Accepts requests that other sites' pages send, such as a payment provider's form. */
  crossSite?: boolean;
  /** The GET method of this class that shows the form again after a failure, when its path is another. */
  form?: string;
  /** The largest body, in bytes. */
  bodyLimit?: number;
  /** Takes a body of any type, and gives its bytes to every guard and to the handler, as `c.rawBody`. */
  rawBody?: boolean;
  /** @internal */
  resource?: string;
  /** @internal */
  fileFields?: FileFields | undefined;
}

/** @internal Finds the file field behind an input, for a route whose schema cannot tell. It throws to refuse the request. */
export type FileFields = (c: never) => (input: string) => FileCodec | undefined;

export interface RouteDeclaration extends RouteOptions {
  cache?: number;
  sitemap?: boolean | ((app: never) => unknown);
  method: Method;
  path: string | undefined;
  schema: Schema | undefined;
}

/** One use of a piece of metadata, with its parameters. */
export interface Guard {
  name: string;
  when: Timing;
  params: readonly unknown[];
  /** The arguments that the parameters name. */
  argumentNames: readonly string[];
  run: (c: never) => Verdict | Promise<Verdict>;
}

/** What decorators said of one member, or of the class itself. */
export interface Declarations {
  routes: RouteDeclaration[];
  guards: Guard[];
}

/** Stands for the class itself among its members' names. */
export const wholeClass = Symbol('class');
type Member = string | typeof wholeClass;

const declared = new WeakMap<object, Map<Member, Declarations>>();

/** The declarations of what is being decorated. Decorators run bottom up, so callers add at the front. */
export function declarationsOf(context: DecoratorContext, decorator: string): Declarations {
  if (context.kind !== 'class' && (context.static || context.private || typeof context.name !== 'string')) {
    throw new TypeError(
      `@${decorator} cannot stand on "${String(context.name)}": use a public instance member.`,
    );
  }
  if (!context.metadata) {
    throw new TypeError(
      `@${decorator} is a standard decorator: turn off "experimentalDecorators" in tsconfig.json.`,
    );
  }
  const members = declared.get(context.metadata) ?? new Map<Member, Declarations>();
  declared.set(context.metadata, members);
  const member = context.kind === 'class' ? wholeClass : (context.name as string);
  const declarations = members.get(member) ?? { routes: [], guards: [] };
  members.set(member, declarations);
  return declarations;
}

/** A class's declarations with those it inherits. A subclass may replace a route, but only adds to its guards. */
export function declarationsIn(instance: object): Map<Member, Declarations> {
  const lineage: object[] = [];
  let metadata = Reflect.get(instance.constructor, metadataKey) as object | null | undefined;
  for (; metadata; metadata = Object.getPrototypeOf(metadata) as object | null) lineage.unshift(metadata);

  const members = new Map<Member, Declarations>();
  for (const [member, own] of lineage.flatMap((level) => [...(declared.get(level) ?? [])])) {
    const inherited = members.get(member) ?? { routes: [], guards: [] };
    const routes = own.routes.length > 0 ? own.routes : inherited.routes;
    members.set(member, { routes, guards: [...inherited.guards, ...own.guards] });
  }
  return members;
}
