import type { Context, Showing } from '../dispatch/index.js';
import { html } from './controls.js';
import { Verdicts } from './verdicts.js';

/** What the forms of one page share while it is rendered. */
export class Page {
  readonly c: Context;
  /** What the page must wait for before it is rendered again. */
  wanted: Map<unknown, () => PromiseLike<unknown>> | undefined;
  #loaded: Map<unknown, unknown> | undefined;
  #ids: Map<string, number> | undefined;
  #hasFocus = false;
  #verdicts: Verdicts | undefined;

  constructor(
    readonly globals: Haxite.ViewGlobals,
    readonly showing: Showing,
  ) {
    this.c = showing.c;
  }

  /** A template cannot wait. So this first gives nothing, and gives the result of `work` when the page is rendered again. */
  load<T>(key: unknown, work: () => PromiseLike<T>): T | undefined {
    if (this.#loaded?.has(key)) return this.#loaded.get(key) as T;
    (this.wanted ??= new Map()).set(key, work);
    return undefined;
  }

  async loadWanted(): Promise<void> {
    for (const [key, work] of this.wanted ?? []) (this.#loaded ??= new Map()).set(key, await work());
    this.wanted = this.#ids = undefined;
    this.#hasFocus = false;
  }

  /** Behind the `allows` filter. */
  allows(record: unknown, action: unknown): boolean {
    return (this.#verdicts ??= new Verdicts(this.c.user)).ask(record, action, (key, work) =>
      this.load(key, work),
    );
  }

  /** An id that no other field of the page has. */
  idFor(path: readonly string[]): string {
    const id = `field-${path.join('-').replace(/\s/g, '_')}`;
    const count = ((this.#ids ??= new Map()).get(id) ?? 0) + 1;
    this.#ids.set(id, count);
    return count === 1 ? id : `${id}--${count}`;
  }

  /** Says yes once, to the first control that asks. */
  takeFocus(): boolean {
    const isFirst = !this.#hasFocus;
    this.#hasFocus = true;
    return isFirst;
  }

  render(name: string, data: object, otherwise = name): Haxite.Html {
    const { views } = this.c.app;
    const chosen = name === otherwise || views.has(`haxite/form/${name}`) ? name : otherwise;
    return html(views.render(`haxite/form/${chosen}`, data, this.globals));
  }
}
