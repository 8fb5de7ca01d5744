import type { Problem } from '../problems/problem.js';
import type { ArgumentType, CatalogueText, Translation } from './catalogue.js';
import type { Entry } from './entry.js';
import { escapeHtml } from './escape-html.js';
import { languageName } from './language-tags.js';
import { placeholdersOf, type Message, type Part, type Placeholder } from './message.js';
import { parseMessage } from './parse-message.js';
import { problemAt } from '../problems/places.js';

const argumentTypes: Record<Placeholder['kind'], ArgumentType> = {
  value: 'value',
  number: 'number',
  plural: 'number',
  date: 'date',
  select: 'choice',
};

export interface TextEntries {
  id: string;
  site: Entry[];
  base: Entry[];
}

/** Joins the translations of one id. One that is broken or does not fit the original is left to fall back. */
export function mergeText(
  { id, site, base }: TextEntries,
  defaults: string[],
  problems: Problem[],
): CatalogueText {
  const framework = base.length > 0;
  const html = site.some(({ markup }) => markup) || base.some(({ markup }) => markup);
  // The original comes first and sets the arguments; the site's entries come last and so win.
  const entries = [...originalFirst(base, ['en']), ...originalFirst(site, defaults)];
  const translations: Record<string, Translation> = {};
  const args = new Map<string, ArgumentType>();
  let original: string | undefined;

  for (const entry of entries) {
    const { lang, source, file, line, column } = entry;
    const found: Problem[] = [];
    let message = source === '' ? undefined : parseEntry(entry, html, found);
    if (message !== undefined) {
      const misfit =
        typeof message === 'string' ? undefined : fitArguments(message, args, original, framework);
      if (misfit) {
        found.push(problemAt(entry, `"${id}" ${misfit}.`));
        message = undefined;
      } else original ??= lang;
    }
    // The keys of a spread text are judged as that text. A site may not use it, so its faults stop no build.
    if (entry.readAs === undefined)
      problems.push(
        ...found.map((problem): Problem => (entry.madeOf ? { ...problem, severity: 'warning' } : problem)),
      );
    if (message === undefined && translations[lang]) continue;
    const translation: Translation = (translations[lang] = { source, file, line, column });
    if (message !== undefined) translation.message = message;
    if (framework && base.includes(entry)) translation.inherited = true;
  }

  // The default language has nothing to fall back on, so an empty or broken text is shown as written.
  const last = defaults.map((lang) => translations[lang]).filter((translation) => translation !== undefined);
  if (!framework && last[0] && last.every(({ message }) => message === undefined)) {
    last[0].message = html ? escapeHtml(last[0].source) : last[0].source;
  }
  const first = entries[0]!;
  const madeOf = site.flatMap((entry) => entry.madeOf ?? []);
  return {
    id,
    html,
    framework,
    original: original ?? first.lang,
    args: [...args],
    translations,
    ...(madeOf.length > 0 && { madeOf: [...new Set(madeOf)] }),
    ...(first.readAs !== undefined && { superseded: true }),
    ...(first.wraps && { wraps: true }),
  };
}

function originalFirst(entries: Entry[], defaults: string[]): Entry[] {
  const original = defaults.map((lang) => entries.find((entry) => entry.lang === lang)).find(Boolean);
  return original ? [original, ...entries.filter((entry) => entry !== original)] : entries;
}

function parseEntry(entry: Entry, html: boolean, problems: Problem[]): Message | undefined {
  const parsed = parseMessage(entry.source, entry.markup, entry.lang);
  if ('fault' in parsed) {
    problems.push(problemAt(entry, `"${entry.id}" has broken syntax: ${parsed.fault}.`));
    return undefined;
  }
  const warn = (message: string): void =>
    void problems.push(problemAt(entry, `"${entry.id}" ${message}`, 'warning'));
  for (const quoted of parsed.quoted) {
    warn(
      `shows ${quoted} as it is, because apostrophes around braces quote them. ` +
        `Write ''${quoted}'' to fill it in, or '{'${quoted.slice(1, -1)}'}' to keep it.`,
    );
  }
  if (!html || entry.markup) return parsed.message;
  if (/<\/[a-z]+>/.test(entry.source)) {
    warn('is HTML in another language, but these tags are shown as text. End its id in "Html" to keep them.');
  }
  return typeof parsed.message === 'string' ? escapeHtml(parsed.message) : escapeParts(parsed.message);
}

function escapeParts(parts: Part[]): Part[] {
  return parts.map((part) => {
    if (typeof part === 'string') return escapeHtml(part);
    if (!('cases' in part)) return part;
    return { ...part, cases: part.cases.map(([selector, inner]) => [selector, escapeParts(inner)]) };
  });
}

/** Adds what a message asks of its arguments to `args`, or says why it does not fit them. */
function fitArguments(
  parts: Part[],
  args: Map<string, ArgumentType>,
  original: string | undefined,
  framework: boolean,
): string | undefined {
  const wanted = new Map(args);
  for (const { name, kind } of placeholdersOf(parts)) {
    const known = wanted.get(name);
    const type = argumentTypes[kind];
    if (known === undefined && original !== undefined) {
      const names = [...args.keys()].map((other) => `{${other}}`).join(', ') || 'no placeholders';
      return `uses {${name}}, but the ${languageName(original)} text has ${names}`;
    }
    if (known === undefined || known === 'value') wanted.set(name, type);
    else if (type !== 'value' && type !== known)
      return `uses {${name}} as a ${type}, but elsewhere it is a ${known}`;
  }
  // The framework's own calls are already written, so a translation cannot narrow their types.
  if (original === undefined || !framework) for (const [name, type] of wanted) args.set(name, type);
  return undefined;
}
