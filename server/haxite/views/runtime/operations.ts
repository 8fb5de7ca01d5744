// What compiled templates call, as `h`. typing/checked.ts gives the compiler's view of the same names.
import nunjucks from 'nunjucks';
import { didYouMean } from '../../problems/suggest.js';
import './fast-strings.js';
import { escapeHtml } from '../../texts/escape-html.js';
import type { ForeignTexts } from '../../texts/foreign-texts.js';
import { endOfForeign, startOfForeign, withoutMarks } from './mark-foreign.js';

export { resolveName } from '../names.js';

/** The variables of one loop, block or macro, each under its name with a `$` in front. */
export interface Frame {
  up: Frame | null;
  [variable: `$${string}`]: unknown;
}

type Callable = (...args: unknown[]) => unknown;
type Named = Record<string, unknown>;

const runtime = nunjucks.runtime as typeof nunjucks.runtime & {
  makeKeywordArgs: (named: Named) => Named;
  inOperator: (item: unknown, container: unknown) => boolean;
  fromIterator: (items: unknown) => unknown;
};

export const { SafeString, makeKeywordArgs: keywords, inOperator: contains } = runtime;

const escape = (text: string): string => escapeHtml(text, true);

/** Those of the page being rendered. Compiled templates never wait, and passing it to each `print` would slow all pages. */
let foreign: ForeignTexts | undefined;

export function withForeignTexts<T>(texts: ForeignTexts | undefined, render: () => T): T {
  const outer = foreign;
  foreign = texts;
  try {
    return render();
  } finally {
    foreign = outer;
  }
}

/** Gives a value as HTML: escaped, unless it is marked safe. */
export function print(value: unknown): string {
  if (typeof value === 'string')
    return foreign?.writingOf(value) ? startOfForeign + escape(value) + endOfForeign : escape(value);
  if (typeof value === 'number') return `${value}`;
  if (value === undefined || value === null) return '';
  return value instanceof SafeString ? value.val : escape((value as { toString(): string }).toString());
}

/** What a block or a macro printed, without the marks of `print`, which a filter would count or encode. */
export function asValue(value: unknown): unknown {
  if (!foreign) return value;
  if (value instanceof SafeString) return new SafeString(withoutMarks(value.val));
  return typeof value === 'string' ? withoutMarks(value) : value;
}

/** A method that is kept for later stays bound to its object. */
export function member(owner: unknown, value: unknown): unknown {
  return typeof value === 'function' ? (...args: unknown[]): unknown => value.apply(owner, args) : value;
}

export function callable(
  value: unknown,
  name: string,
  template: { locate(error: Error, at: number): unknown },
  at: number,
): unknown {
  if (typeof value === 'function') return value;
  const reason = value === undefined || value === null ? String(value) : 'not a function';
  throw template.locate(new TypeError(`Cannot call ${name}, which is ${reason}.`), at);
}

/**
 * Where `form` is called, and nowhere else, it means the framework's function unless the site has its own. So a site's
 * variable of that name, given or not, is untouched.
 */
export function formFunction(own: unknown, shared: Named): unknown {
  return typeof own === 'function' ? own : (shared['haxite:form'] ?? own);
}

const nothingNamed: Named = Object.freeze({});

/** Sorts arguments by Nunjucks' rules: `body` gets each required one, then an object of the rest. */
export function macro(required: string[], optional: string[], body: Callable): Callable {
  return (...args) => {
    const last = args[args.length - 1];
    const hasNamed = typeof last === 'object' && last !== null && Object.hasOwn(last, '__keywords');
    if (!hasNamed && args.length === required.length) return body(...args, nothingNamed);
    const named = hasNamed ? (args.pop() as Named) : {};
    args.splice(required.length).forEach((value, index) => {
      const name = optional[index];
      if (name !== undefined) named[name] = value;
    });
    for (const name of required.slice(args.length)) args.push(named[name]);
    return body(...args, named);
  };
}

export function imported(module: Named, name: string): unknown {
  if (Object.hasOwn(module, name)) return module[name];
  throw new Error(`There is no "${name}" to import.${didYouMean(name, Object.keys(module))}`);
}

/** Assigns to the nearest frame that has the variable, or else to `frame`. */
export function assign(frame: Frame, key: `$${string}`, value: unknown): void {
  let holder: Frame | null = frame;
  while (holder !== null && holder[key] === undefined) holder = holder.up;
  (holder ?? frame)[key] = value;
}

export function sequence(items: unknown): unknown {
  return Array.isArray(items) ? items : runtime.fromIterator(items);
}

/** Like `Object.keys`, with inherited keys too. */
export function keysIn(object: object): string[] {
  const keys: string[] = [];
  for (const key in object) keys.push(key);
  return keys;
}

/** The variable `loop`. */
export interface Loop {
  index: number;
  index0: number;
  revindex: number;
  revindex0: number;
  first: boolean;
  last: boolean;
  length: number;
}

/** Moves `loop` on. It stays one object, as in Nunjucks, so a variable that was set to it moves too. */
export function step(current: Loop | undefined, index: number, length: number): Loop {
  const loop = current || { index: 0, index0: 0, revindex: 0, revindex0: 0, first: true, last: true, length };
  if (typeof loop !== 'object') return loop;
  loop.index = index + 1;
  loop.index0 = index;
  loop.revindex = length - index;
  loop.revindex0 = length - index - 1;
  loop.first = index === 0;
  loop.last = index === length - 1;
  loop.length = length;
  return loop;
}
