// What a PO file's entries translate. Loading and exporting must agree on it.
import { createHash } from 'node:crypto';
import { entryIn, isHtmlId, type Entries, type Entry } from '../entry.js';
import { lineage } from '../language-tags.js';
import { escapeText } from '../read-xml.js';
import { pluralMessage } from './plural-forms.js';
import { headerField, type PoFile, type PoMessage } from './syntax.js';

/** The texts that are known apart from the PO file at hand. */
export interface Known {
  site: Entries;
  /** The framework's and the parts'. */
  base: Entries;
  defaultLanguage: string;
}

export class Sources {
  readonly ids: ReadonlySet<string>;
  readonly #idsBySource = new Map<string, string[]>();

  constructor(
    private readonly known: Known,
    readonly lang: string,
  ) {
    this.ids = new Set([...known.site.keys(), ...known.base.keys()].filter((id) => this.#original(id)));
    for (const id of this.ids) {
      const source = this.sourceOf(id);
      this.#idsBySource.set(source, [...(this.#idsBySource.get(source) ?? []), id]);
    }
  }

  /** The text that a translator works from. */
  sourceOf(id: string): string {
    return this.written(this.#original(id)!);
  }

  /** What the text's author tells translators. */
  notesOf(id: string): string[] {
    const { note } = this.#original(id)!;
    return note ? [note] : [];
  }

  /** What the language shows without this PO file, unless that is a fallback. */
  translationOf(id: string): Entry | undefined {
    return this.#first(id, lineage(this.lang));
  }

  isHtml(id: string): boolean {
    const entries = [this.known.site, this.known.base].flatMap((all) => [...(all.get(id)?.values() ?? [])]);
    return isHtmlId(id) || entries.some(({ markup }) => markup);
  }

  /** An entry as a PO file spells it, where a text is HTML in all its languages or in none. */
  written({ id, source, markup }: Entry): string {
    return markup || !this.isHtml(id) ? source : escapeText(source);
  }

  /** An export puts the id in msgctxt. Other tools put it in msgid, or have only the source text. */
  idsOf({ context, source }: PoMessage): string[] {
    const candidates = context === undefined ? [source] : [`${context}.${source}`, context];
    const id = candidates.find((each) => this.ids.has(each));
    if (id !== undefined) return [id];
    return context === undefined ? (this.#idsBySource.get(source) ?? []) : [];
  }

  /** An entry's translation as one message. Throws a `SyntaxError` if its plural forms cannot be read. */
  translationIn(po: PoFile, { forms, pluralSource }: PoMessage, id: string): string {
    if (pluralSource === undefined || forms.every((form) => form === '')) return forms[0]!;
    const source = this.ids.has(id) ? this.sourceOf(id) : '';
    const [, name = 'count'] =
      /\{\s*(\w+)\s*,\s*plural/.exec(source) ??
      /\{\s*(count|n)\b/.exec(source) ??
      /^[^{]*\{+\s*(\w+)[^{]*$/.exec(source || pluralSource) ??
      [];
    return pluralMessage(forms, headerField(po, 'Plural-Forms'), this.lang, name);
  }

  /** Marks a translation that the export takes from `entry`, so that a translator's change to it can be told. */
  copyNote(entry: Entry, path: string): string {
    const mark = fingerprint(this.written(entry));
    if (this.#isOwn(entry)) return `Copied from ${path} [${entry.lang} ${mark}]`;
    return `Copied from ${entry.id.startsWith('haxite.') ? 'the framework, whose translations are model-written' : 'a part'} [${mark}]`;
  }

  /** Whether an entry is an unchanged copy whose original is still there. Once that is deleted, the copy is the text. */
  isFollowing({ notes, forms }: PoMessage, id: string): boolean {
    // An editor may wrap a long note.
    const [, lang, mark] = /Copied from .*\[(?:([\w-]+) )?([\da-f]{8})\]/.exec(notes.join(' ')) ?? [];
    const original = this.translationOf(id);
    if (!original || mark !== fingerprint(forms[0]!)) return false;
    return lang === undefined || (this.#isOwn(original) && lineage(original.lang).includes(lang));
  }

  #isOwn(entry: Entry): boolean {
    return entryIn(this.known.site, entry.id, entry.lang) === entry;
  }

  #original(id: string): Entry | undefined {
    return this.#first(id, lineage(this.known.defaultLanguage)) ?? this.known.base.get(id)?.get('en');
  }

  #first(id: string, langs: string[]): Entry | undefined {
    const { site, base } = this.known;
    return langs
      .flatMap((lang) => [site.get(id)?.get(lang), base.get(id)?.get(lang)])
      .find((entry) => entry?.source);
  }
}

const fingerprint = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 8);
