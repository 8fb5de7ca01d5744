// The types of 'haxite/browser'. The build puts the real module in its place in each browser script.
import { SiteError } from '../problems/problem.js';

declare global {
  namespace Haxite {
    interface Texts {}
    interface Css {}
  }
}

/** The texts, in the visitor's language. */
export declare const t: Haxite.Texts;

/** The scoped classes of each style module. */
export declare const css: Haxite.Css;

/** A text by an id known only at run time, such as a model's validation message; an unknown id is given back. */
export declare function resolveText(id: string, args?: Readonly<Record<string, unknown>>): string;

throw new SiteError("'haxite/browser' works only in scripts under assets/. On the server, use c.t.");
