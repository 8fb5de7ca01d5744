// The plain data that the rules read. It comes from a template, or from a page that the site sent.
import type { Place } from '../problems/places.js';

export interface Attribute {
  name: string;
  value: string;
  /** Where its name and its value start, and where it ends, in the page's HTML. */
  start: number;
  at: number;
  end: number;
}

export interface Element {
  name: string;
  at: number;
  attributes: Attribute[];
  /** Whether it may have more attributes than are known. */
  isOpen: boolean;
  /** The form that it stands in. */
  form?: Element;
  /** For an option, its select. */
  select?: Element;
  /** The text of a script or a style. */
  content?: string;
  /** For a form, whether unknown markup stands in it. */
  holdsUnknown?: boolean;
}

export interface Page {
  /** For a template, one version after another, which between them take every branch. */
  html: string;
  elements: Element[];
  /** The stretches of text that a visitor reads as prose. */
  prose: [start: number, end: number][];
  /** Whether it is a whole page, and not a piece of one. */
  isDocument: boolean;
  holdsUnknown: boolean;
  /** The paths at which it is shown. */
  addresses: string[];
  /** Its Content-Security-Policy header. */
  policy: string | undefined;
  placeOf(at: number): Place;
}

export interface Fault {
  /** An offset in the page's HTML. */
  at: number;
  message: string;
  /** Whether it holds only if the page is all there is, which is not so for a layout or an include. */
  needsPage?: boolean;
  /** Whether it is about an address that no route has. */
  isUnanswered?: boolean;
}

export const attributeOf = ({ attributes }: Element, name: string): Attribute | undefined =>
  attributes.find((attribute) => attribute.name === name);

export const valueOf = (element: Element, name: string): string | undefined =>
  attributeOf(element, name)?.value;

/** The value of an attribute such as `type`, whose case does not matter. */
export const keywordOf = (element: Element, name: string): string | undefined =>
  valueOf(element, name)?.trim().toLowerCase();

/** Each word of a value, with its place. */
export function wordsOf({ html }: Page, { value, at, end }: Attribute): { text: string; at: number }[] {
  const written = html.slice(at, end);
  let from = 0;
  return (value.match(/[^ \t\n\f\r]+/g) ?? []).map((text) => {
    const found = Math.max(from, written.indexOf(text, from));
    from = found + text.length;
    return { text, at: at + found };
  });
}
