import { isUtf8 } from 'node:buffer';
import { basename } from 'node:path';
import iconv from 'iconv-lite';
import { problemAt, type Place } from '../../problems/places.js';
import { didYouMean } from '../../problems/suggest.js';
import { entryIn, isHtmlId, put, type Entries, type LocaleFolder } from '../entry.js';
import { languageName, lineage } from '../language-tags.js';
import { Sources } from './sources.js';
import type { PlacedMessage, PoFile } from './syntax.js';

const maxSuggestions = 20;

/** Adds a folder's PO files to its other texts. They come last, since their entries refer to those. */
export function addPoFiles(folder: LocaleFolder, base: Entries, defaultLanguage: string): void {
  // A file may build on the default language's or on its parent's, and an export's own file on any other.
  const rank = ({ lang, file }: PoFile & { lang: string }): number =>
    (lineage(defaultLanguage).includes(lang) ? 0 : 100) +
    2 * lang.length +
    Number(basename(file).length === lang.length + 3);
  for (const po of folder.poFiles.toSorted((a, b) => rank(a) - rank(b))) {
    const sources = new Sources({ site: folder.entries, base, defaultLanguage }, po.lang);
    addPo(folder, po, sources, lineage(defaultLanguage).includes(po.lang));
  }
  for (const { lang, file } of folder.poFiles) {
    if (folder.languages.has(lang) || lang === defaultLanguage) continue;
    const message = `${basename(file)} has no translation of its own yet, so ${languageName(lang)} is not offered.`;
    folder.warnings.push(problemAt({ file, line: 1, column: 1 }, message, 'warning'));
  }
}

function addPo(
  folder: LocaleFolder,
  po: PoFile & { lang: string },
  sources: Sources,
  isDefault: boolean,
): void {
  const { lang } = po;
  const warn = (place: Place, message: string): void =>
    void folder.warnings.push(problemAt(place, message, 'warning'));
  const live = po.messages.filter(({ obsolete }) => !obsolete);
  const fuzzy = live.filter(({ flags, forms }) => flags.includes('fuzzy') && forms.some(Boolean));
  if (fuzzy[0]) {
    const [some, them] =
      fuzzy.length === 1 ? ['This entry is', 'it'] : [`This entry and ${fuzzy.length - 1} more are`, 'them'];
    warn(fuzzy[0].place, `${some} fuzzy, and not used until a translator confirms ${them}.`);
  }
  const garbled = live.find(({ forms }) => forms.some(isEncodedTwice));
  if (garbled)
    warn(
      garbled.place,
      'This translation looks garbled, as if UTF-8 had been opened in another encoding and saved again.',
    );

  const contexts = new Map<string | undefined, number>();
  for (const { context } of live) contexts.set(context, (contexts.get(context) ?? 0) + 1);
  // The default language may be written in PO too, and then it names new ids.
  const newId = ({ context, source }: PlacedMessage): string =>
    context === undefined ? source : contexts.get(context) === 1 ? context : `${context}.${source}`;
  let unknown = 0;

  for (const message of live.filter(({ flags }) => !flags.includes('fuzzy'))) {
    const { place, context, source, forms } = message;
    let ids = sources.idsOf(message);
    const isNew = ids.length === 0 && isDefault && !newId(message).startsWith('haxite.');
    if (isNew) ids = [newId(message)];
    else if (!forms.some(Boolean)) continue;
    if (ids.length === 0) {
      const suggestion = unknown++ < maxSuggestions ? didYouMean(context ?? source, sources.ids) : '';
      warn(
        place,
        `"${context ?? source}" is skipped: the default language has no such id or text.${suggestion}`,
      );
    }
    for (const id of ids) {
      if (sources.isFollowing(message, id)) continue;
      let translation: string;
      try {
        translation = sources.translationIn(po, message, id) || source;
      } catch (error) {
        if (!(error instanceof SyntaxError)) throw error;
        warn(place, `"${id}" is skipped: ${error.message}.`);
        continue;
      }
      const rival = entryIn(folder.entries, id, lang);
      const isExported = context === id;
      if (rival?.source && sources.written(rival) !== translation) {
        // A file of another tool's was not read before PO was, so it must not change what a site shows.
        const [used, unused] = isExported ? [place, rival] : [rival, place];
        const holder = `${basename(used.file)}:${used.line}`;
        warn(
          unused,
          `"${id}" has another ${languageName(lang)} text at ${holder}, which is used. Remove one of them.`,
        );
      }
      if (rival?.source && (!isExported || sources.written(rival) === translation)) continue;
      if (isExported && !isDefault && message.pluralSource === undefined && source !== sources.sourceOf(id))
        warn(
          place,
          `"${id}" has changed since it was translated. Run "haxite texts export ${lang}" to mark it.`,
        );
      put(folder.entries, {
        id,
        lang,
        source: translation,
        markup: isNew ? isHtmlId(id) : sources.isHtml(id),
        ...place,
      });
      folder.languages.add(lang);
    }
  }
}

/** As "Ã©" for "é": the bytes that Windows would give it are UTF-8, which real words hardly ever are. */
function isEncodedTwice(text: string): boolean {
  if (!/[ÂÃÄÅÎÐÑ×ØÙâãäå][\u00a0-\u00bf\u0152-\u02dc\u2013-\u2122]/.test(text)) return false;
  const bytes = iconv.encode(text, 'windows-1252');
  return isUtf8(bytes) && iconv.decode(bytes, 'windows-1252') === text;
}
