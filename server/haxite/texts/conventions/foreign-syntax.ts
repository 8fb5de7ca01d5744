// What other tools would fill in or choose among is plain text here, so it is named, with the way to write it.
import { problemAt } from '../../problems/places.js';
import type { Problem } from '../../problems/problem.js';
import { allEntries, entryIn, type Entries, type Entry } from '../entry.js';
import { groupsOf } from './derived-texts.js';

const plural = '{count, plural, one {# box} other {# boxes}}';
const repeat = 'Write that text out, or pass it as an argument such as {name}';
const placeholder = 'Write {name}';

interface Convention {
  name: string;
  advice: string;
  find(entry: Entry, entries: Entries): string | undefined;
}

function inSource(name: string, pattern: RegExp, advice: string): Convention {
  return { name, advice, find: ({ source }) => pattern.exec(source.replace(/\bhttps?:\S+/g, ''))?.[0] };
}

const conventions: Convention[] = [
  { name: 'a plural of vue-i18n, Laravel or Symfony', advice: `Write ${plural}`, find: pipedPlural },
  inSource("vue-i18n's link to another text", /(?<!\w)@(\.\w+)?:[\w{(][\w.]*/, repeat),
  inSource("i18next's nesting", /\$t\([^()]{1,100}\)/, repeat),
  {
    name: 'a placeholder of Rails or Polyglot',
    advice: placeholder,
    // These languages put the percent sign before the number.
    find: ({ source, lang }) =>
      /^(tr|eu|ku)\b/.test(lang) ? undefined : /(?<![\d}#])%(\{\w+\}|<\w+>[sdf])/.exec(source)?.[0],
  },
  inSource("Symfony's placeholder", /(?<![\d}#])%[a-z_]\w+%/i, placeholder),
  inSource(
    'a printf placeholder',
    /(?<![\d}#%])%(\d\$|\(\w+\))?(0?\d?\.?\d)?(l{0,2}[diu]|[sf@])(?![\p{L}\d])/u,
    placeholder,
  ),
  inSource("Laravel's placeholder", /(?<=^|[\s("“«]):[a-z][a-z_]+(?![\w:/])/i, placeholder),
  inSource("a WebExtension's placeholder", /\$[A-Z][A-Z_\d]+\$/, placeholder),
  inSource("the placeholder of i18next's first version", /(?<!\w)__[a-z][a-zA-Z]*__(?!\w)/, placeholder),
  inSource(
    'a numbered tag of react-i18next or Lingui',
    /<\/\d+>|<\d+\/>/,
    'Write HTML tags, and end the id in "Html"',
  ),
  {
    name: "i18next's older plural",
    advice: `Write one text: ${plural}`,
    find: olderPlural,
  },
  {
    name: 'a plural of Rails or go-i18n',
    advice: `Write one text: ${plural}`,
    find: ({ id, lang }, entries) =>
      id.endsWith('.other') && entryIn(entries, id.replace(/other$/, 'one'), lang)
        ? '.one and .other'
        : undefined,
  },
  {
    name: "the description of a FormatJS or WebExtension message, or ARB's",
    advice: 'It is read as a text of its own. Write "id": "Hello {name}"',
    find: ({ id }) =>
      /^@@locale$|^@\w+\.(description|placeholders)|\.defaultMessage$|\.placeholders\.\w+\.content$/.exec(
        id,
      )?.[0],
  },
];

/** One warning for each convention in a file, since a file of another tool's has it all over. */
export function foreignSyntax(entries: Entries): Problem[] {
  const found = allEntries(entries).flatMap((entry) => {
    if (entry.readAs) return [];
    return conventions.flatMap((convention) => {
      const sign = convention.find(entry, entries);
      return sign === undefined ? [] : [{ entry, convention, sign }];
    });
  });
  return groupsOf(found, ({ entry, convention }) => `${entry.file} ${convention.name}`).map((group) => {
    const { entry, convention, sign } = group[0]!;
    const others = group
      .slice(1, 6)
      .map((other) => `"${other.entry.id}"`)
      .join(', ');
    const more =
      others && ` The same goes for ${others}${group.length > 6 ? ` and ${group.length - 6} more` : ''}.`;
    const message = `"${entry.id}" has ${sign}, which looks like ${convention.name} and means nothing here. ${convention.advice}.${more}`;
    return problemAt(entry, message, 'warning');
  });
}

/** A title such as "Home | Shop" has a bar too, so the forms must count something, or be alike. */
function pipedPlural({ source }: Entry): string | undefined {
  const forms = source.split('|').map((form) => form.trim().toLowerCase());
  if (forms.length < 2 || forms.includes('') || /,\s*plural\s*,/.test(source)) return undefined;
  const [before, last] = forms.slice(-2) as [string, string];
  const counts = /\{(count|n)\}|[:%]count|^[[\]]\d+,/.test(last);
  const stemOf = (form: string): string => (form.split(' ').at(-1) ?? '').slice(0, 3);
  return counts || (stemOf(before).length === 3 && stemOf(before) === stemOf(last)) ? '|' : undefined;
}

function olderPlural({ id, lang, source }: Entry, entries: Entries): string | undefined {
  if (id.endsWith('_plural') && entryIn(entries, id.replace(/_plural$/, ''), lang)) return '_plural';
  if (id.endsWith('_0') && /\{\{\s*count/.test(source)) return '_0';
  return id.endsWith('_interval') && /^\(\d/.test(source) ? '_interval' : undefined;
}
