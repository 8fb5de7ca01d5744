import type { runtime } from 'nunjucks';
import { SiteError } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import { foreignTextsOf, type ForeignTexts } from '../texts/foreign-texts.js';
import { Context, noValues } from './runtime/context.js';
import type { OnBlock, Values } from './runtime/context.js';
import { Environment } from './runtime/environment.js';
import type { Additions } from './runtime/environment.js';
import { Library } from './runtime/library.js';
import type { LanguageEdition, TemplateFiles } from './runtime/library.js';
import { markForeign } from './runtime/mark-foreign.js';
import { NunjucksRuntime } from './runtime/nunjucks-runtime.js';
import { withForeignTexts } from './runtime/operations.js';
import { NeedsNunjucks } from './runtime/template.js';
import type { SyntaxOptions } from './syntax/parse.js';

declare global {
  namespace Haxite {
    /** Markup that is printed as it is: what a macro, an HTML text or the filter `safe` gives. */
    type Html = runtime.SafeString;
    /** The data of each template, by name. `haxite types` fills it. */
    interface Views {}
    /** The names of each template's blocks, with those that it inherits. `haxite types` fills it. */
    interface Blocks {}
  }
}

/** A set of templates. */
export interface Views {
  /** Renders a template. All that it includes or imports sees `shared`, whose `lang` picks language variants. */
  render(name: string, data?: object, shared?: object): string;
  /** Like `render`, and waits for asynchronous filters and tags. */
  renderAsync(name: string, data?: object, shared?: object): Promise<string>;
  /** @internal Renders a page, and gives one of its blocks, which has then seen all that it would see in place. */
  renderBlock(name: string, block: string, data: object, shared: object): Promise<string>;
  /** Tells whether a template exists. */
  has(name: string): boolean;
  /** Forgets all that was read and compiled. */
  clear(): void;
}

export function createViews(openFiles: () => TemplateFiles, options: Additions & SyntaxOptions): Views {
  const environment = new Environment(options);
  let library: Library | undefined;
  let nunjucks = new NunjucksRuntime(options);

  const editionFor = ({ lang }: Values): LanguageEdition =>
    (library ??= new Library(openFiles(), environment)).edition(typeof lang === 'string' ? lang : '');

  return {
    render(name, data = noValues, shared = noValues) {
      const values = [(data ?? noValues) as Values, shared as Values] as const;
      const edition = editionFor(values[1]);
      const html = renderCompiled(edition, name, ...values) ?? nunjucks.render(edition, name, ...values);
      return marked(html, name, values[1]);
    },
    async renderAsync(name, data = noValues, shared = noValues) {
      const values = [(data ?? noValues) as Values, shared as Values] as const;
      const edition = editionFor(values[1]);
      const html =
        renderCompiled(edition, name, ...values) ?? (await nunjucks.renderAsync(edition, name, ...values));
      return marked(html, name, values[1]);
    },
    async renderBlock(name, block, data, shared) {
      const blocks = new Map<string, string>();
      const values = [(data ?? noValues) as Values, shared as Values, blocks.set.bind(blocks)] as const;
      const edition = editionFor(values[1]);
      if (renderCompiled(edition, name, ...values) === undefined)
        await nunjucks.renderAsync(edition, name, ...values);
      const html = blocks.get(block);
      if (html !== undefined) return marked(html, name, values[1]);
      throw new SiteError(`"${name}" did not render a block "${block}".${didYouMean(block, blocks.keys())}`);
    },
    has: (name) => editionFor(noValues).has(name),
    clear() {
      library = undefined;
      nunjucks = new NunjucksRuntime(options);
    },
  };
}

/** The texts that fall back across directions, if the template writes HTML. */
function foreignIn(name: string, { t }: Values): ForeignTexts | undefined {
  const foreign = foreignTextsOf.get(t as object);
  return foreign && !/\.(xml|svg|txt|text|md|json|csv|js|css|ics|rss|atom)(\.|$)/.test(name)
    ? foreign
    : undefined;
}

function marked(html: string, name: string, shared: Values): string {
  const foreign = foreignIn(name, shared);
  return foreign ? markForeign(html, foreign) : html;
}

/** Gives nothing when the page needs the Nunjucks runtime. */
function renderCompiled(
  edition: LanguageEdition,
  name: string,
  data: Values,
  shared: Values,
  onBlock?: OnBlock,
): string | undefined {
  if (edition.needsNunjucks(name)) return undefined;
  try {
    const page = edition.get(name);
    const context = new Context(edition, page, data, shared);
    context.onBlock = onBlock;
    return withForeignTexts(foreignIn(name, shared), () => page.root(context, { up: null }));
  } catch (error) {
    if (!(error instanceof NeedsNunjucks)) throw error;
    edition.moveToNunjucks(name);
    return undefined;
  }
}
