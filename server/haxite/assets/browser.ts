// The types of 'haxite/browser'. The build puts the real module in its place in each browser script.
import { SiteError } from '../problems/problem.js';

declare global {
  namespace Haxite {
    interface Texts {}
    interface Css {}
    /** Each route's arguments, and the JSON that it answers. Generated. */
    interface Calls {}
  }
}

/** The texts, in the visitor's language. */
export declare const t: Haxite.Texts;

/** The scoped classes of each style module. */
export declare const css: Haxite.Css;

/** A text by an id known only at run time, such as a model's validation message; an unknown id is given back. */
export declare function resolveText(id: string, args?: Readonly<Record<string, unknown>>): string;

/**
 * Requests a route by its name, and gives its JSON answer. Any status of 400 or more throws a `RequestError`.
 *
 * @example const { items } = await call('posts.list', { limit: 5 });
 */
export declare function call<Name extends keyof Haxite.Calls>(
  name: Name,
  ...args: {} extends Haxite.Calls[Name]['args']
    ? [args?: Haxite.Calls[Name]['args']]
    : [args: Haxite.Calls[Name]['args']]
): Promise<[Haxite.Calls[Name]['json']] extends [never] ? unknown : Haxite.Calls[Name]['json']>;

export { RequestError } from './call.js';

throw new SiteError("'haxite/browser' works only in scripts under assets/. On the server, use c.t.");
