// A text that falls back stays a plain string, which is right for JSON, addresses and a mail's subject. A page looks
// its strings up here, to give each its own language and direction.
import type { Direction } from './isolates.js';

export interface Writing {
  lang: string;
  dir: Direction;
}

const mostRecent = 1000;
const longestRecent = 2000;

/** The texts that one language takes from others. */
export class ForeignTexts {
  readonly #fixed = new Map<string, Writing>();
  /** What texts with arguments have given lately. */
  readonly #recent = new Map<string, Writing>();

  constructor(
    readonly dir: Direction,
    /** A word that the language has too, such as a name, is not foreign. */
    private readonly own: ReadonlySet<unknown>,
  ) {}

  add(text: string, writing: Writing): void {
    if (/\p{L}/u.test(text) && !this.own.has(text)) this.#fixed.set(text, writing);
  }

  addRecent(text: string, writing: Writing): void {
    if (text.length > longestRecent) return;
    this.#recent.delete(text);
    if (this.#recent.size >= mostRecent) this.#recent.delete(this.#recent.keys().next().value!);
    this.#recent.set(text, writing);
  }

  writingOf(text: string): Writing | undefined {
    return this.#fixed.get(text) ?? this.#recent.get(text);
  }
}

/** By the `t` of a page. Only tables that have such texts are here. */
export const foreignTextsOf = new WeakMap<object, ForeignTexts>();
