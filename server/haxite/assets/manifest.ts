import type { Place } from '../problems/places.js';

/** What a style file defines, and what it refers to. */
export interface StyleFacts {
  classes: string[];
  /** From selectors such as `[class^='icon-']`. */
  classParts: { operator: string; text: string }[];
  ids: string[];
  variables: string[];
  /** The variables that it reads with no fallback. */
  reads: (Place & { name: string })[];
  /** `directive` is the one of the Content-Security-Policy that governs the address. */
  urls: (Place & { url: string; directive: string })[];
}

/** What a build made, as `manifest.json` holds it. */
export interface Manifest {
  /** By asset name, the file under `public/`; a script with texts has one per language, the default first. */
  files: Record<string, string | Record<string, string>>;
  /** By style module, then by camel-case name, the scoped class names. */
  css: Record<string, Record<string, string>>;
  /** By style module, the members of its type. */
  cssTypes: Record<string, string[]>;
  /** The class names that the stylesheets leave unscoped. */
  globalClasses: string[];
  /** By stylesheet, the facts of each of its files. A production build has none. */
  styles?: Record<string, StyleFacts[]>;
}

export const urlPrefix = '/assets/';

export function urlOf(file: string): string {
  // Brackets and apostrophes are legal in a URL, but would end a CSS url() or an attribute.
  const encode = (part: string): string =>
    encodeURIComponent(part).replace(/[()']/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
  return urlPrefix + file.split('/').map(encode).join('/');
}
