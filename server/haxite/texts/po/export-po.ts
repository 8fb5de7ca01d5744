import { join, relative, resolve, sep } from 'node:path';
import { SiteError } from '../../problems/problem.js';
import type { ArgumentType, CatalogueText } from '../catalogue.js';
import { formsOf } from '../check-plurals.js';
import { entryIn } from '../entry.js';
import { languageName, lineage, namedLanguage } from '../language-tags.js';
import { catalogueOf, readFolders, type CatalogueOptions } from '../load-catalogue.js';
import { placeholdersOf } from '../message.js';
import { placesOfUse, type SourceFile, type Use } from '../text-uses.js';
import { copyNote, isUntouchedCopy, Sources } from './sources.js';
import { formatPo, type PoFile, type PoMessage } from './syntax.js';

export interface ExportOptions extends CatalogueOptions {
  lang: string;
  /** Places are written from this folder. */
  root: string;
  /** The code and templates that use the texts. */
  code: (SourceFile & { isFramework?: boolean })[];
}

export interface PoExport {
  file: string;
  text: string;
  counts: Record<'translated' | 'fuzzy' | 'untranslated' | 'obsolete', number>;
}

const argumentNames: Record<ArgumentType, string> = {
  value: 'text',
  number: 'number',
  date: 'date',
  choice: 'choice',
};
const mostPlaces = 8;
const formOrder = ['zero', 'one', 'two', 'few', 'many', 'other'];
const instructions = [
  'Translate each msgid into the msgstr below it, and leave msgctxt, which is its id.',
  'Texts are in ICU MessageFormat: keep each {name} as it is, and translate the words inside a plural or a select.',
  'An entry that is marked fuzzy is not used until you remove the mark.',
];

/** Gives the PO file of a language, with all that its present file holds. It writes nothing. */
export async function exportPo(folder: string, options: ExportOptions): Promise<PoExport> {
  const lang = namedLanguage(options.lang);
  if (lang === undefined) throw new SiteError(`"${options.lang}" is no language tag, such as pl or pt-BR.`);
  const isOwn = (file: string): boolean =>
    namedLanguage(relative(folder, file).replace(/\.po$/i, '')) === lang;
  const read = await readFolders(folder, options);
  const old = read.site.poFiles.find(({ file }) => isOwn(file));
  read.site.poFiles = read.site.poFiles.filter((po) => po !== old);
  const { texts, defaultLanguage } = catalogueOf(read);
  const isDefault = lineage(defaultLanguage).includes(lang);
  const sources = new Sources({ site: read.site.entries, base: read.base.entries, defaultLanguage }, lang);
  const pathOf = (file: string): string => relative(options.root, file).replaceAll(sep, '/');
  const ownUses = placesOfUse(options.code.filter(({ isFramework }) => !isFramework));
  const allUses = placesOfUse(options.code.filter(({ text }) => text.includes('haxite.')));
  const uses = (id: string): Use[] => (id.startsWith('haxite.') ? allUses : ownUses)(id);

  const earlier = earlierWork(old, sources);
  const wanted = texts.filter(({ id, framework, superseded }) => {
    // The default language's own texts are originals, unless this file rewords them.
    const needsWork = framework || !isDefault || earlier.has(id);
    const isLive = !superseded || uses(id)[0]?.path === id;
    // gettext has no way to write these characters.
    return needsWork && isLive && sources.ids.has(id) && !/[\0\x04]/.test(id + sources.sourceOf(id));
  });
  const messages = wanted
    .toSorted((a, b) => Number(a.framework) - Number(b.framework))
    .map((text): PoMessage => {
      const { id } = text;
      const source = sources.sourceOf(id);
      const before = earlier.get(id);
      const other = sources.translationOf(id);
      const copy = other && sources.written(other);
      const isCopy = copy !== undefined && (!before?.translation || isUntouchedCopy(before.message));
      // msgfmt refuses a translation that differs from its source in a first or last line break.
      const translation = isCopy ? (hasSameEnds(source, copy) ? copy : '') : (before?.translation ?? '');
      const origin =
        other && other === entryIn(read.site.entries, id, other.lang)
          ? pathOf(other.file)
          : id.startsWith('haxite.')
            ? 'the framework, whose translations are model-written'
            : 'a part';
      const places = uses(id).map(({ file, line }) => `${pathOf(file)}:${line}`);
      const defined = text.translations[text.original]!;
      const note = lineage(defaultLanguage)
        .map((tag) => entryIn(read.site.entries, id, tag)?.note)
        .find(Boolean);
      return {
        comments: before?.message.comments ?? [],
        notes: [
          ...(note ? [note] : []),
          ...notesOn(text, lang),
          ...(isCopy && translation ? [copyNote(origin, translation)] : []),
        ],
        references:
          places.length > 0 ? places.slice(0, mostPlaces) : [`${pathOf(defined.file)}:${defined.line}`],
        ...marksOf(text, source, translation, before),
        context: id,
        source,
        forms: [translation],
        obsolete: false,
      };
    });

  const carried = new Set(wanted.map(({ id }) => earlier.get(id)?.message));
  const taken = new Set(messages.map(keyOf));
  const rest = (old?.messages ?? []).flatMap((message): PoMessage[] => {
    if (carried.has(message)) return [];
    const isOriginal = isDefault && !message.obsolete && !message.context?.startsWith('haxite.');
    const hasWork = message.comments.length > 0 || (message.forms.some(Boolean) && !isUntouchedCopy(message));
    if (!isOriginal && !hasWork) return [];
    // msgfmt refuses two entries of one name even if one is obsolete.
    let { context } = message;
    while (taken.has(keyOf({ ...message, context }))) context = `${context ?? ''} (earlier)`;
    taken.add(keyOf({ ...message, context }));
    return [isOriginal ? message : { ...message, context, references: [], obsolete: true }];
  });

  const all = [
    ...messages,
    ...rest.filter(({ obsolete }) => !obsolete),
    ...rest.filter(({ obsolete }) => obsolete),
  ];
  const counts = { translated: 0, fuzzy: 0, untranslated: 0, obsolete: 0 };
  for (const { obsolete, flags, forms } of all)
    counts[
      obsolete ? 'obsolete' : flags.includes('fuzzy') ? 'fuzzy' : forms[0] ? 'translated' : 'untranslated'
    ]++;
  const file = old?.file ?? join(resolve(folder), `${lang}.po`);
  return { file, text: formatPo([headerOf(old, lang, defaultLanguage), ...all]), counts };
}

interface Work {
  message: PoMessage;
  translation: string;
}

/** What the present file has for each id. A text that comes back gets its obsolete translation back. */
function earlierWork(po: PoFile | undefined, sources: Sources): Map<string, Work> {
  const work = new Map<string, Work>();
  const rank = ({ message, translation }: Work): number => (translation ? 2 : 0) + Number(!message.obsolete);
  for (const message of po?.messages ?? []) {
    for (const id of sources.idsOf(message)) {
      try {
        const found = { message, translation: sources.translationIn(po!, message, id) };
        const known = work.get(id);
        if (!known || rank(found) > rank(known)) work.set(id, found);
      } catch (error) {
        // Plural forms that cannot be read stay whole, as an obsolete entry.
        if (!(error instanceof SyntaxError)) throw error;
      }
    }
  }
  return work;
}

/** A translation is fuzzy from when its source changes until a translator confirms it. */
function marksOf(
  { id, args }: CatalogueText,
  source: string,
  translation: string,
  before: Work | undefined,
): Pick<PoMessage, 'flags' | 'previous'> {
  const kept = before?.message.flags.filter((flag) => flag !== 'fuzzy' && !flag.endsWith('-format')) ?? [];
  const flags = args.length > 0 ? [...kept, 'icu-message-format'] : kept;
  if (!translation || translation !== before?.translation) return { flags };
  const { message } = before;
  const wasFuzzy = message.flags.includes('fuzzy');
  const madeFor = wasFuzzy ? (message.previous ?? message.source) : message.source;
  const namesSource = message.context === id && message.pluralSource === undefined;
  if (namesSource && madeFor !== source) return { flags: ['fuzzy', ...flags], previous: madeFor };
  // A source that was changed back fits its translation again.
  const isFuzzy = (wasFuzzy && message.source === source) || (wasFuzzy && message.previous !== source);
  return { flags: isFuzzy || !hasSameEnds(source, translation) ? ['fuzzy', ...flags] : flags };
}

function notesOn({ args, html, translations, original }: CatalogueText, lang: string): string[] {
  const notes = new Set<string>();
  if (args.length > 0)
    notes.add(`Arguments: ${args.map(([name, type]) => `{${name}} (${argumentNames[type]})`).join(', ')}`);
  if (html) notes.add('This text is HTML: keep its tags, and write &amp; and &lt; for & and <.');
  for (const part of placeholdersOf(translations[original]?.message ?? '')) {
    if (part.kind === 'select')
      notes.add(
        `Do not translate the cases of {${part.name}}: ${part.cases.map(([key]) => key).join(', ')}.`,
      );
    if (part.kind !== 'plural') continue;
    const counts = formsOf(lang, part.type);
    const forms = formOrder.filter((form) => counts.has(form) || form === 'other');
    const examples = forms.map(
      (form) => `${form} (${counts.get(form)?.slice(0, 4).join(', ') ?? 'fractions'})`,
    );
    const keyword = part.type === 'ordinal' ? 'selectordinal' : 'plural';
    notes.add(`${languageName(lang)} needs the forms ${examples.join(', ')}, where # is the number:`);
    notes.add(`{${part.name}, ${keyword}, ${forms.map((form) => `${form} {…}`).join(' ')}}`);
  }
  return [...notes];
}

/** It has no date of its own, so an export that changes nothing gives the same bytes. */
function headerOf(old: PoFile | undefined, lang: string, defaultLanguage: string): PoMessage {
  const usual = [
    'Project-Id-Version: site',
    'PO-Revision-Date: ',
    'Last-Translator: ',
    'Language-Team: ',
    'MIME-Version: 1.0',
  ];
  const fixed = [
    `Language: ${lang.replaceAll('-', '_')}`,
    'Content-Type: text/plain; charset=UTF-8',
    'Content-Transfer-Encoding: 8bit',
    `X-Source-Language: ${defaultLanguage.replaceAll('-', '_')}`,
  ];
  const lines = [...usual, ...fixed, ...(old?.header?.forms[0]?.split('\n') ?? []), ...fixed].filter(Boolean);
  const fields = new Map(lines.map((line) => [line.split(':', 1)[0]!.toLowerCase(), `${line}\n`]));
  const comments = old?.header?.comments ?? instructions;
  return {
    comments,
    notes: [],
    references: [],
    flags: [],
    source: '',
    forms: [[...fields.values()].join('')],
    obsolete: false,
  };
}

function hasSameEnds(a: string, b: string): boolean {
  return a.startsWith('\n') === b.startsWith('\n') && a.endsWith('\n') === b.endsWith('\n');
}

function keyOf({ context, source }: PoMessage): string {
  return JSON.stringify([context, source]);
}
