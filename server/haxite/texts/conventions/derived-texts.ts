// Other tools spread one text over several keys, or put a key above all others. Each such text is added under its
// own id, and the ids as they were written stay too, since a site may use them.
import { basename, dirname, extname } from 'node:path';
import { problemAt } from '../../problems/places.js';
import { formsOf } from '../check-plurals.js';
import { allEntries, entryIn, isHtmlId, put, type Entry, type LocaleFolder } from '../entry.js';
import { parentIds } from '../id-tree.js';
import { lineage, namedLanguage } from '../language-tags.js';
import { pluralCase } from '../po/plural-forms.js';

/** A text, and the entries that it is made of. */
interface Derived extends Partial<Pick<Entry, 'note' | 'wraps'>> {
  id: string;
  source: string;
  parts: Entry[];
}

const pluralForms = ['zero', 'one', 'two', 'few', 'many', 'other'];

export function addDerivedTexts(folder: LocaleFolder, defaultLanguage: string): void {
  const defaults = lineage(defaultLanguage);
  const current = (): Entry[] =>
    allEntries(folder.entries).filter(
      ({ file, readAs }) => !readAs && extname(file).toLowerCase() === '.json',
    );
  const inFiles = (): Entry[][] => groupsOf(current(), ({ file }) => file);
  const isDefined = (id: string): boolean => defaults.some((lang) => entryIn(folder.entries, id, lang));
  const warn = (entry: Entry, message: string): void =>
    void folder.warnings.push(problemAt(entry, message, 'warning'));

  /** The default language comes first, since it decides which texts there are. */
  function add(found: Derived[], convention: string): void {
    if (found.length === 0) return;
    const groups = new Set([...folder.entries.keys()].filter(isDefined).flatMap(parentIds));
    const isOriginal = ({ parts }: Derived): boolean => defaults.includes(parts[0]!.lang);
    for (const derived of found.toSorted((a, b) => Number(isOriginal(b)) - Number(isOriginal(a)))) {
      const { parts, ...text } = derived;
      const first = parts[0]!;
      const isTaken = isOriginal(derived) && !text.wraps && groups.has(text.id);
      if (isTaken || entryIn(folder.entries, text.id, first.lang)) {
        warn(
          first,
          `"${first.id}" looks like ${convention}, but "${text.id}" is taken, so it is read as written.`,
        );
      } else if (isOriginal(derived) || isDefined(text.id)) {
        const madeOf = parts.flatMap((part) => [part.id, ...(part.madeOf ?? [])]);
        put(folder.entries, { ...first, markup: first.markup || isHtmlId(text.id), ...text, madeOf });
        for (const part of parts) part.readAs = text.id;
      }
    }
  }

  add(inFiles().flatMap(belowLanguage), 'a text below the name of its language');
  add(inFiles().flatMap(unwrapped), 'a FormatJS or WebExtension message');
  const plurals = pluralsOf(current()).filter(({ id, parts }) => {
    const lang = parts[0]!.lang;
    // "kind_other" alone is no plural, unless the language has no other form.
    return (
      !defaults.includes(lang) ||
      parts.some((part) => part.id.endsWith('_one')) ||
      (formsOf(lang, 'cardinal').size === 1 && !isDefined(id) && /\{\s*count\b/.test(parts[0]!.source))
    );
  });
  add(
    plurals,
    "one of i18next's plural forms, which is written {count, plural, one {# box} other {# boxes}} in ICU",
  );
}

export function groupsOf<T>(items: T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return [...groups.values()];
}

/** Rails' `{ "de": { "hello": … } }`, and the `{ "translation": … }` of i18next's resources below it. */
function belowLanguage(entries: Entry[]): Derived[] {
  const { id, lang } = entries[0]!;
  const root = id.slice(0, id.indexOf('.') + 1);
  if (namedLanguage(root.slice(0, -1)) !== lang || !entries.every((entry) => entry.id.startsWith(root)))
    return [];
  return entries.map((entry) => ({ id: entry.id.slice(root.length), source: entry.source, parts: [entry] }));
}

const wrappers = [
  {
    key: 'defaultMessage',
    pattern: /^(.+?)\.(defaultMessage|description(\..+)?|id|file|start|end|line|col)$/s,
  },
  { key: 'message', pattern: /^([^.]+)\.(message|description|placeholders\.[^.]+\.(content|example))$/s },
];

function unwrapped(entries: Entry[]): Derived[] {
  const { file, lang } = entries[0]!;
  const isExtension = basename(file) === 'messages.json' && namedLanguage(basename(dirname(file))) === lang;
  return wrappers.flatMap(({ key, pattern }) => {
    if ((key === 'message' && !isExtension) || !entries.every(({ id }) => pattern.test(id))) return [];
    const found = groupsOf(entries, ({ id }) => pattern.exec(id)![1]!).map((group): Derived | undefined => {
      const id = pattern.exec(group[0]!.id)![1]!;
      const part = (name: string): Entry | undefined =>
        group.find((entry) => entry.id.toLowerCase() === `${id}.${name}`.toLowerCase());
      const text = part(key);
      if (!text) return undefined;
      const source =
        key === 'message'
          ? fromExtension(text.source, (name) => part(`placeholders.${name}.content`)?.source)
          : text.source;
      const parts = [text, ...group.filter((entry) => entry !== text)];
      return { id, source, parts, wraps: true, note: part('description')?.source };
    });
    return found.every((each) => each !== undefined) ? found : [];
  });
}

/** `$WHO$` becomes `{who}`, or its content if that is fixed, and `$1` becomes `{1}`. */
function fromExtension(message: string, contentOf: (name: string) => string | undefined): string {
  return message.replace(
    /\$(\w+)\$|\$([1-9])|\$(\$+)/g,
    (_, name?: string, digit?: string, dollars?: string) => {
      if (name === undefined) return dollars ?? `{${digit}}`;
      return (contentOf(name) ?? '$1').replace(/\$[1-9]/, `{${name.toLowerCase()}}`);
    },
  );
}

/** i18next's `boxes_one` and `boxes_other`, and `place_ordinal_one`. */
function pluralsOf(entries: Entry[]): Derived[] {
  const pattern = new RegExp(`^(.+?)(_ordinal)?_(${pluralForms.join('|')})$`, 's');
  const forms = entries.flatMap((entry) => {
    const [, id, ordinal, form] = (entry.source && pattern.exec(entry.id)) || [];
    return id === undefined ? [] : [{ entry, id, ordinal, form: form! }];
  });
  return groupsOf(forms, ({ entry, id, ordinal }) => `${entry.lang} ${ordinal} ${id}`).flatMap((group) => {
    if (!group.some(({ form }) => form === 'other')) return [];
    const {
      id,
      ordinal,
      entry: { lang },
    } = group[0]!;
    const cases = group.map(({ entry, form }) => {
      // i18next takes `_zero` for 0 in every language.
      const selector = form === 'zero' && !formsOf(lang, 'cardinal').has('zero') ? '=0' : form;
      return `${selector} {${pluralCase(entry.source).replace(/\{\{\s*count\s*\}\}/g, '{count}')}}`;
    });
    const source = `{count, ${ordinal ? 'selectordinal' : 'plural'}, ${cases.join(' ')}}`;
    return [{ id, source, parts: group.map(({ entry }) => entry) }];
  });
}
