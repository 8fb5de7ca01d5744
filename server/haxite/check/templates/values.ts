// What an expression of a template comes to, as far as that can be known before any request.
import { unknownMarkup, unknownText } from '../../pages/unknown.js';

/** A place in a template, as an offset. */
export interface Origin {
  file: string;
  offset: number;
}

export interface Text {
  kind: 'text';
  text: string;
  from: Origin;
  /** Whether it is printed with no escaping. */
  isSafe: boolean;
  /** Whether it is a copy of the template's characters, so that its offsets are theirs. */
  isCopy: boolean;
  /** For the template's own HTML: tells one call of a macro, block or template from the others. */
  run?: number;
  /** The id of the HTML text that it stands for. */
  htmlText?: string;
}

export interface Unknown {
  kind: 'unknown';
  from: Origin;
  isMarkup: boolean;
  /** Its name, as in `t.menu.home`, if it is a global or data, or a member of one. */
  path?: string;
  /** The same wherever the value is the same, so that two tests of it go the same way. */
  key: string;
  /** Names the place at which the compiler can be asked for its type. */
  probe?: string;
}

export interface Choice {
  kind: 'choice';
  key: string;
  options: Value[];
}

export interface Arguments {
  positional: Value[];
  named: Map<string, Value>;
}

export type Value =
  | Text
  | Unknown
  | Choice
  | { kind: 'constant'; value: number | boolean | null | undefined; from: Origin }
  | { kind: 'joined'; parts: Value[] }
  | { kind: 'list'; items: Value[] }
  | { kind: 'dict'; entries: Map<string, Value> }
  | { kind: 'macro'; call(args: Arguments, from: Origin): Value };

export const nothing: Value = { kind: 'joined', parts: [] };

export const joined = (parts: Value[]): Value =>
  (parts.length === 1 && parts[0]) || { kind: 'joined', parts };

export const textAt = (text: string, from: Origin, isSafe = false): Text => ({
  kind: 'text',
  text,
  from,
  isSafe,
  isCopy: false,
});

export const choice = (key: string, options: Value[]): Value =>
  options.every((option) => option === options[0])
    ? (options[0] ?? nothing)
    : { kind: 'choice', key, options };

/** Applies `change` to each value that this may be. */
export function eachOption(
  value: Value,
  change: (option: Value) => Value,
  done = new Map<Value, Value>(),
): Value {
  // A variable that is set in many branches holds its earlier value many times over.
  let changed = done.get(value);
  if (changed) return changed;
  if (value.kind === 'choice') {
    const options = value.options.map((option) => eachOption(option, change, done));
    // A copy would be new branches to take.
    changed = options.every((option, index) => option === value.options[index])
      ? value
      : choice(value.key, options);
  } else changed = change(value);
  done.set(value, changed);
  return changed;
}

export function asSafe(value: Value, done = new Map<Value, Value>()): Value {
  const change = (option: Value): Value => {
    if (option.kind === 'text') return { ...option, isSafe: true };
    if (option.kind === 'unknown') return { ...option, isMarkup: true };
    return option.kind === 'joined' ? joined(option.parts.map((part) => asSafe(part, done))) : option;
  };
  return eachOption(value, change, done);
}

/** The plain value, where there is just one. */
export function plainOf(value: Value): { value: unknown } | undefined {
  if (value.kind === 'constant') return value;
  if (value.kind === 'text') return /[\uFDD0-\uFDD2]/.test(value.text) ? undefined : { value: value.text };
  if (value.kind !== 'joined') return undefined;
  const parts = value.parts.map(plainOf);
  return parts.every(Boolean) ? { value: parts.map((part) => String(part?.value)).join('') } : undefined;
}

/** Every string that a value may be, unless one of them is not known. */
export function stringsOf(value: Value): string[] | undefined {
  const plain = plainOf(value)?.value;
  if (typeof plain === 'string') return [plain];
  if (value.kind !== 'choice' && value.kind !== 'joined') return undefined;
  const inner = (value.kind === 'choice' ? value.options : value.parts).map(stringsOf);
  if (!inner.every((strings) => strings !== undefined)) return undefined;
  if (value.kind === 'choice') return inner.flat();
  return inner.reduce(
    (starts, ends) => starts.flatMap((start) => ends.map((end) => start + end)).slice(0, 100),
    [''],
  );
}

export const markOf = ({ isMarkup }: Unknown): string => (isMarkup ? unknownMarkup : unknownText);
