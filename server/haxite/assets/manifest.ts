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
}

export const urlPrefix = '/assets/';

export function urlOf(file: string): string {
  // Brackets and apostrophes are legal in a URL, but would end a CSS url() or an attribute.
  const encode = (part: string): string =>
    encodeURIComponent(part).replace(/[()']/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
  return urlPrefix + file.split('/').map(encode).join('/');
}
