// What a PO file's entries translate. Loading and exporting must agree on it.
import { createHash } from 'node:crypto';
import { isHtmlId, type Entries, type Entry } from '../entry.js';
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
    private readonly lang: string,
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
    const candidates = context === undefined ? [source] : [context, `${context}.${source}`];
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

/** Marks a translation that the export took from another file, so that a translator's change to it can be told. */
export function copyNote(origin: string, translation: string): string {
  return `Copied from ${origin} [${fingerprint(translation)}]`;
}

export function isUntouchedCopy({ notes, forms }: PoMessage): boolean {
  // An editor may wrap a long note.
  const [, copied] = /Copied from .*\[([\da-f]{8})\]/.exec(notes.join(' ')) ?? [];
  return copied !== undefined && copied === fingerprint(forms[0]!);
}
