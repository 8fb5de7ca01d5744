import type { Place } from '../problems/places.js';

export const maxDepth = 50;
export const tooDeep = `This is nested more than ${maxDepth} levels deep, which is the limit.`;

/** One text in one language, as a locale file has it. */
export interface Entry extends Place {
  id: string;
  lang: string;
  source: string;
  /** Whether `source` is HTML. */
  markup: boolean;
}

export function isHtmlId(id: string): boolean {
  return id.endsWith('Html') || id.endsWith('_html');
}
