import type { runtime } from 'nunjucks';
import { Context, noValues } from './runtime/context.js';
import type { Values } from './runtime/context.js';
import { Environment } from './runtime/environment.js';
import type { Additions } from './runtime/environment.js';
import { Library } from './runtime/library.js';
import type { LanguageEdition, TemplateFiles } from './runtime/library.js';
import { NunjucksRuntime } from './runtime/nunjucks-runtime.js';
import { NeedsNunjucks } from './runtime/template.js';
import type { SyntaxOptions } from './syntax/parse.js';

declare global {
  namespace Haxite {
    /** Markup that is printed as it is: what a macro, an HTML text or the filter `safe` gives. */
    type Html = runtime.SafeString;
    /** The data of each template, by name. `haxite types` fills it. */
    interface Views {}
  }
}

/** A set of templates. */
export interface Views {
  /** Renders a template. All that it includes or imports sees `shared`, whose `lang` picks language variants. */
  render(name: string, data?: object, shared?: object): string;
  /** Like `render`, and waits for asynchronous filters and tags. */
  renderAsync(name: string, data?: object, shared?: object): Promise<string>;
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
      return renderCompiled(edition, name, ...values) ?? nunjucks.render(edition, name, ...values);
    },
    async renderAsync(name, data = noValues, shared = noValues) {
      const values = [(data ?? noValues) as Values, shared as Values] as const;
      const edition = editionFor(values[1]);
      return renderCompiled(edition, name, ...values) ?? nunjucks.renderAsync(edition, name, ...values);
    },
    has: (name) => editionFor(noValues).files(name).length > 0,
    clear() {
      library = undefined;
      nunjucks = new NunjucksRuntime(options);
    },
  };
}

/** Gives nothing when the page needs the Nunjucks runtime. */
function renderCompiled(
  edition: LanguageEdition,
  name: string,
  data: Values,
  shared: Values,
): string | undefined {
  if (edition.needsNunjucks(name)) return undefined;
  try {
    const page = edition.get(name);
    return page.root(new Context(edition, page, data, shared), { up: null });
  } catch (error) {
    if (!(error instanceof NeedsNunjucks)) throw error;
    edition.moveToNunjucks(name);
    return undefined;
  }
}
