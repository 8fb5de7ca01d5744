import { relative, sep } from 'node:path';
import type { Place } from '../problems/places.js';

const digits = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** A number as source maps write it: the sign in the lowest bit, then five bits to a digit. */
function encode(number: number): string {
  let text = '';
  for (let rest = number < 0 ? (-number << 1) | 1 : number << 1; text === '' || rest > 0; rest >>= 5)
    text += digits.charAt((rest & 31) | (rest > 31 ? 32 : 0));
  return text;
}

/** The source map of a generated file in `folder`, from the place that each of its lines stands for, if any. */
export function sourceMap(folder: string, file: string, lines: { column: number; origin?: Place }[]): string {
  const sources = new Map<string, number>();
  let last = [0, 0, 0];
  const mappings = lines.map(({ column, origin }) => {
    if (!origin) return '';
    if (!sources.has(origin.file)) sources.set(origin.file, sources.size);
    const before = last;
    last = [sources.get(origin.file) ?? 0, origin.line - 1, origin.column - 1];
    const steps = last.map((value, index) => value - (before[index] ?? 0));
    // The second segment ends the name, which would otherwise reach to the next text.
    return `${[column, ...steps].map(encode).join('')},${[1000, 0, 0, 0].map(encode).join('')}`;
  });
  const paths = [...sources.keys()].map((source) => relative(folder, source).replaceAll(sep, '/'));
  return JSON.stringify({ version: 3, file, sources: paths, names: [], mappings: mappings.join(';') });
}
