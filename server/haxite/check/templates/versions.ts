// Writes a template's output as a few versions of HTML, which between them take every branch.
import { unknownText } from '../../pages/unknown.js';
import { markOf, type Choice, type Origin, type Text, type Unknown, type Value } from './values.js';

/** A stretch of the HTML, and the value that wrote it. */
export interface Piece {
  start: number;
  end: number;
  from: Origin;
  value?: Text | Unknown;
}

export interface Versions {
  versions: string[];
  /** In order. Their offsets count through all the versions. */
  pieces: Piece[];
  /** Whether some branch was left out. */
  isCut: boolean;
}

const mostVersions = 200;

const escaped = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

export function versionsOf(output: Value): Versions {
  const result: Versions = { versions: [], pieces: [], isCut: false };
  const taken = new Map<Choice, Set<number>>();
  let decided = new Map<string, number>();
  /** What has no new branch under the present decisions. More decisions cannot give it one. */
  const closed = new Set<Value>();
  let [html, base, progress] = ['', 0, 0];

  /** The option that leads to a branch which no version has yet, without going against a decision. */
  function openOption(node: Choice): number | undefined {
    const fixed = decided.get(node.key);
    const isOpen = (index: number): boolean => !taken.get(node)?.has(index) || hasOpen(node.options[index]);
    return [...node.options.keys()].find((index) => (fixed ?? index) === index && isOpen(index));
  }

  function hasOpen(value: Value | undefined): boolean {
    if (!value || closed.has(value)) return false;
    const isOpen =
      value.kind === 'joined'
        ? value.parts.some(hasOpen)
        : value.kind === 'choice' && openOption(value) !== undefined;
    if (!isOpen) closed.add(value);
    return isOpen;
  }

  /** Makes the decisions that lead to new branches first, so that an earlier test of the same thing follows them. */
  function plan(value: Value | undefined): void {
    if (value?.kind === 'joined') return value.parts.forEach(plan);
    if (value?.kind !== 'choice') return;
    const index = openOption(value);
    if (index === undefined) return;
    decided.set(value.key, index);
    plan(value.options[index]);
  }

  function add(text: string, from: Origin, value?: Text | Unknown): void {
    const start = base + html.length;
    if (text) result.pieces.push({ start, end: start + text.length, from, value });
    html += text;
  }

  function write(value: Value | undefined): void {
    switch (value?.kind) {
      case 'text':
        return add(value.isSafe ? value.text : escaped(value.text), value.from, value);
      case 'unknown':
        return add(markOf(value), value.from, value);
      case 'constant':
        return add(String(value.value ?? ''), value.from);
      case 'joined':
        return value.parts.forEach(write);
      case 'choice': {
        // The last option is the `else`, which is most often the shortest.
        const index = decided.get(value.key) ?? value.options.length - 1;
        const seen = taken.get(value) ?? new Set();
        if (!seen.has(index)) progress++;
        decided.set(value.key, index);
        taken.set(value, seen.add(index));
        return write(value.options[index]);
      }
      default:
        html += unknownText;
    }
  }

  do {
    [html, base, progress] = ['', base + html.length, 0];
    plan(output);
    write(output);
    result.versions.push(html);
    decided = new Map();
    closed.clear();
    result.isCut = progress > 0 && hasOpen(output);
  } while (result.isCut && result.versions.length < mostVersions);
  return result;
}

/** The index of the piece that holds an offset. */
export function pieceAt(pieces: readonly Piece[], offset: number): number {
  let [low, high] = [0, pieces.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((pieces[middle]?.start ?? 0) <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}
