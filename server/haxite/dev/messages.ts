import type { SentPage } from '../pages/inspect.js';
import type { Problem } from '../problems/problem.js';

/** What a page's look depends on, besides its markup. */
export interface Styles {
  /** The address of each stylesheet. */
  sheets: string[];
  /** Differs when the class names do. */
  classes: string;
}

/** From the supervisor to the site's process. */
export type Order = 'start' | 'reload';

/** The site's answer to an order. */
export type Outcome = { port: number; styles: Styles } | { problems: Problem[] };

/** Asks the site's process to apply the rules for pages to one that it has sent. */
export interface Question {
  id: number;
  page: SentPage;
}

export interface Findings {
  id: number;
  found: Problem[];
}

/** From the supervisor to each open page. */
export interface PageState {
  /** A page made under another version reloads. It is absent while the site does not run. */
  version: string | undefined;
  sheets: string[];
  /** The errors, as HTML. */
  report: string;
}

/** Carries the visitor's address from the proxy to the site's process. */
export const addressHeader = 'x-haxite-dev-address';
