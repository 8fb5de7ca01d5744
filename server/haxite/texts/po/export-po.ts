import { join, relative, resolve, sep } from 'node:path';
import { SiteError } from '../../problems/problem.js';
import type { ArgumentType, CatalogueText } from '../catalogue.js';
import { formsOf } from '../check-plurals.js';
import { languageName, lineage, namedLanguage } from '../language-tags.js';
import { catalogueOf, readFolders, type CatalogueOptions } from '../load-catalogue.js';
import { placeholdersOf } from '../message.js';
import { placesOfUse, type SourceFile, type Use } from '../text-uses.js';
import { Sources } from './sources.js';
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
  const read = await readFolders(folder, { ...options, lang });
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
    if (!sources.ids.has(id) || (superseded && uses(id)[0]?.path !== id)) return false;
    // gettext has no way to write these characters.
    if (['\0', '\x04'].some((control) => (id + sources.sourceOf(id)).includes(control))) return false;
    // The default language's own texts are originals, unless this file rewords them.
    return framework || !isDefault || earlier.has(id);
  });
  const messages = wanted
    .toSorted((a, b) => Number(a.framework) - Number(b.framework))
    .map((text) => {
      const used = uses(text.id).slice(0, mostPlaces);
      const places = used.length > 0 ? used : [text.translations[text.original]!];
      const references = places.map(({ file, line }) => `${pathOf(file)}:${line}`);
      return { ...messageFor(text, earlier.get(text.id), sources, pathOf), references };
    });
  const carried = new Set<PoMessage | undefined>(wanted.map(({ id }) => earlier.get(id)?.message));
  const left = (old?.messages ?? []).filter((message) => !carried.has(message));
  const all = [...messages, ...leftOver(left, messages, isDefault)];

  const counts = { translated: 0, fuzzy: 0, untranslated: 0, obsolete: 0 };
  for (const message of all) counts[stateOf(message)]++;
  const file = old?.file ?? join(resolve(folder), `${lang}.po`);
  return { file, text: formatPo([headerOf(old, lang, defaultLanguage), ...all]), counts };
}

function messageFor(
  text: CatalogueText,
  before: Work | undefined,
  sources: Sources,
  pathOf: (file: string) => string,
): Omit<PoMessage, 'references'> {
  const { id } = text;
  const source = sources.sourceOf(id);
  const notes = [...sources.notesOf(id), ...notesOn(text, sources.lang)];
  let translation = before?.translation ?? '';
  const other = sources.translationOf(id);
  if (other && (!before?.translation || sources.isFollowing(before.message, id))) {
    // msgfmt refuses a translation that differs from its source in a first or last line break.
    translation = hasSameEnds(source, other.source) ? sources.written(other) : '';
    if (translation) notes.push(sources.copyNote(other, pathOf(other.file)));
  }
  const comments = before?.message.comments ?? [];
  const marks = marksOf(text, source, translation, before);
  return { comments, notes, ...marks, context: id, source, forms: [translation], obsolete: false };
}

/** Entries that translate no text become obsolete, but those of the default language define their texts, and stay. */
function leftOver(left: PoMessage[], exported: PoMessage[], isDefault: boolean): PoMessage[] {
  const taken = new Set(exported.map(keyOf));
  const isOriginal = ({ obsolete, context }: PoMessage): boolean =>
    isDefault && !obsolete && !context?.startsWith('haxite.');
  const hasWork = ({ comments, forms }: PoMessage): boolean => comments.length > 0 || forms.some(Boolean);
  const obsolete = left
    .filter((message) => !isOriginal(message) && hasWork(message))
    .map((message) => {
      const kept = { ...message, references: [], obsolete: true };
      // msgfmt refuses two entries of one name even if one is obsolete.
      while (taken.has(keyOf(kept))) kept.context = `${kept.context ?? ''} (earlier)`;
      taken.add(keyOf(kept));
      return kept;
    });
  return [...left.filter(isOriginal), ...obsolete];
}

function stateOf({ obsolete, flags, forms }: PoMessage): keyof PoExport['counts'] {
  if (obsolete) return 'obsolete';
  if (flags.includes('fuzzy')) return 'fuzzy';
  return forms[0] ? 'translated' : 'untranslated';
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
  const isFuzzy = wasFuzzy && (message.source === source || message.previous !== source);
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
