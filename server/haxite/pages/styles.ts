import type { Manifest, StyleFacts } from '../assets/index.js';

/** One stylesheet, as a page links it. */
export interface Sheet {
  name: string;
  classes: Set<string>;
  classParts: StyleFacts['classParts'];
  imports: string[];
}

export interface Styles {
  /** By the path that serves it. */
  sheets: Map<string, Sheet>;
  /** By the name in a style module, how a template reads it, as in `css.site.card`. */
  moduleClasses: Map<string, string>;
  moduleIds: Map<string, string>;
}

/** The stylesheets of these hosts hold only `@font-face`. */
export const isFontService = (address: string): boolean =>
  /^(https?:)?\/\/(fonts\.|(use|p)\.typekit\.net\/|api\.fontshare\.com\/|rsms\.me\/)/.test(address.trim());

export function sheetOf(name: string, files: readonly StyleFacts[]): Sheet {
  return {
    name,
    classes: new Set(files.flatMap(({ classes }) => classes)),
    classParts: files.flatMap(({ classParts }) => classParts),
    imports: files.flatMap(({ urls }) =>
      urls.filter(({ directive }) => directive === 'style-src-elem').map(({ url }) => url),
    ),
  };
}

export function hasClass({ classes, classParts }: Sheet, name: string): boolean {
  const fits = ({ operator, text }: Sheet['classParts'][number]): boolean => {
    if (operator === '*=') return name.includes(text);
    if (operator === '^=') return name.startsWith(text);
    if (operator === '$=') return name.endsWith(text);
    return text.split(' ').includes(name) || (operator === '|=' && name.startsWith(`${text}-`));
  };
  return classes.has(name) || classParts.some(fits);
}

export function moduleNames({ css }: Manifest, ids: ReadonlySet<string>): Omit<Styles, 'sheets'> {
  const names = { moduleClasses: new Map<string, string>(), moduleIds: new Map<string, string>() };
  for (const [module, members] of Object.entries(css).reverse()) {
    for (const [key, scoped] of Object.entries(members)) {
      if (ids.has(scoped))
        names.moduleIds.set(scoped.slice(scoped.indexOf('_', 1) + 1), `css.${module}.${key}`);
      else names.moduleClasses.set(key, `css.${module}.${key}`);
    }
  }
  return names;
}
