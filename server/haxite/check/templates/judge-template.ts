// Turns one template into pages, applies the rules to them, and puts what they find at its place in the templates.
import { readAddress } from '../../pages/addresses.js';
import { unreadMessage } from '../../pages/classes.js';
import { namesElement, type Ids } from '../../pages/ids.js';
import { judge, type Verdict } from '../../pages/judge.js';
import { meaningsOf } from '../../pages/links.js';
import type { Attribute, Fault, Page } from '../../pages/page.js';
import { readHtml } from '../../pages/read-html.js';
import type { Site } from '../../pages/site.js';
import { knownStart, unknownText } from '../../pages/unknown.js';
import type { Place } from '../../problems/places.js';
import type { ValueType } from './evaluate.js';
import { Expansion } from './expand.js';
import type { Globals } from './globals.js';
import type { Sources, Template } from './sources.js';
import type { Value } from './values.js';
import { pieceAt, versionsOf, type Piece } from './versions.js';

export interface TemplateFault extends Place, Pick<Fault, 'message' | 'needsPage' | 'isUnanswered'> {
  /** The class that it is about. */
  className?: string;
  /** Whether it is about an address or a class that is written straight into its attribute. */
  isPlain?: boolean;
  /** Whether it comes from something less than a whole page. */
  isInPiece: boolean;
}

/** All that one template gives, as data for the cache. */
export interface TemplateVerdict {
  /** The other templates that it draws on. */
  uses: string[];
  faults: TemplateFault[];
  /** Where a rule could not be applied. */
  notices: (Place & { message: string })[];
  isDocument: boolean;
  /** Whether it loads a stylesheet that cannot be read, and whether it has styles or scripts of its own. */
  hasUnreadStyles: boolean;
  hasInlineCode: boolean;
  ids: Ids;
  references: (Place & { id: string; message: string | undefined })[];
  /** Links to an id on the page of another route. */
  fragments: (Place & { id: string; route: string })[];
  languages: (Place & { tag: string })[];
  errorReads: (Place & { name: string })[];
  /** Whether a rule searched the site's code. */
  readsCode: boolean;
  /** The values in attributes whose types are wanted, and the types that were used. */
  types: Record<string, ValueType | null>;
}

export interface TemplateSetting {
  sources: Sources;
  site: Site;
  globals: Globals;
  types: Readonly<Record<string, ValueType>>;
  addresses: string[];
  policy: string | undefined;
}

const typedAttributes =
  /^(class|href|src|action|formaction|id|for|name|aria-(controls|describedby|labelledby)|hx-.*)$/;
const plainAddresses = new Set(['href', 'src', 'poster', 'action', 'formaction']);
const strayBraces = /\$\{\s*[a-z_][\w.]*\s*\}|\{\s*[a-z_][\w.]*\s*\}\}/gi;

/** A template's page, with the way back from its HTML to the templates. */
class TemplatePage {
  readonly page: Page;
  readonly isCut: boolean;
  readonly #pieces: Piece[];

  constructor(outputs: Value[], { sources, addresses, policy }: TemplateSetting) {
    const options = outputs.length > 1 ? [{ kind: 'choice' as const, key: '', options: outputs }] : outputs;
    const { versions, pieces, isCut } = versionsOf({ kind: 'joined', parts: options });
    const placeOf = (at: number): Place => {
      const { from = { file: '', offset: 0 }, start = at, value } = pieces[pieceAt(pieces, at)] ?? {};
      const isCopy = value?.kind === 'text' && value.isCopy;
      return sources.placeOf({ ...from, offset: from.offset + (isCopy ? at - start : 0) });
    };
    this.page = { ...readHtml(versions), addresses, policy, placeOf };
    this.#pieces = pieces;
    this.isCut = isCut;
  }

  piecesIn(start: number, end: number): Piece[] {
    return this.#pieces.slice(
      pieceAt(this.#pieces, start),
      pieceAt(this.#pieces, Math.max(start, end - 1)) + 1,
    );
  }

  /** Where the template's own HTML that starts at an offset ends. */
  #writtenUntil(at: number): { end: number; run?: number } {
    const { end = at, value } = this.#pieces[pieceAt(this.#pieces, at)] ?? {};
    return value?.kind === 'text' && value.run !== undefined ? { end, run: value.run } : { end: at };
  }

  isPlain({ link, name, attribute, at }: Verdict['faults'][number], site: Site): boolean {
    if (name !== undefined && attribute) {
      const word = this.#writtenUntil(at - 1);
      return word.end > at + name.length && word.run === this.#writtenUntil(attribute.start).run;
    }
    if (!link || !plainAddresses.has(link.attribute.name) || !link.text.startsWith('/')) return false;
    const { end } = this.#writtenUntil(link.attribute.start);
    const written =
      end >= link.attribute.end ? link.text : link.text.slice(0, Math.max(0, end - at)) + unknownText;
    const { methodFrom: from } = link;
    const isMethodPlain = from
      ? /^(form)?method$/.test(from.name) &&
        /^(get|post)$/i.test(from.value) &&
        this.#writtenUntil(from.start).end >= from.end
      : true;
    const method =
      isMethodPlain && (link.attribute.name !== 'formaction' || from?.name === 'formmethod')
        ? link.method
        : undefined;
    const address = readAddress(written);
    return address !== undefined && site.addresses.find(address, method).fault !== undefined;
  }

  /** What only a template shows: values that do not belong in an attribute, and the syntax of other languages. */
  valueFaults(types: TemplateSetting['types'], probes: Set<string>): Fault[] {
    const faults: Fault[] = [];
    const read = ({ name, at, end, value }: Attribute): void => {
      if (knownStart(value) === value) return;
      for (const { value: piece, start } of this.piecesIn(at, end)) {
        if (piece?.kind === 'text' && piece.htmlText) {
          const message = `The text "${piece.htmlText}" has tags, which cannot stand in an attribute. Write a plain text, or add "| striptags".`;
          faults.push({ at: start, message });
        }
        if (piece?.kind !== 'unknown' || !piece.probe || !typedAttributes.test(name)) continue;
        probes.add(piece.probe);
        if (types[piece.probe]?.mayBeAbsent && value.length === 1 && /^(href|src)$/.test(name))
          faults.push({
            at: start,
            message: `This value may be absent, which leaves "${name}" empty. Test it first.`,
          });
      }
    };
    for (const { attributes } of this.page.elements) attributes.forEach(read);
    for (const [start, end] of this.page.prose) {
      for (const { 0: text, index } of this.page.html.slice(start, end).matchAll(strayBraces)) {
        const name = text.replace(/[${}\s]/g, '');
        faults.push({
          at: start + index,
          message: `"${text}" is shown as it is. To print a value, write {{ ${name} }}.`,
        });
      }
    }
    return faults;
  }
}

function fragmentsOf(page: Page, { links }: Verdict, site: Site): TemplateVerdict['fragments'] {
  return links.flatMap(({ text, at, method }) => {
    const [address] = text.indexOf('#') > 0 && method === 'GET' ? meaningsOf(page, text, site) : [];
    const id = address?.fragment ?? '';
    const route =
      address && namesElement(id) && knownStart(id) && site.addresses.find(address, 'GET').route?.name;
    return route ? [{ ...page.placeOf(at + text.indexOf('#')), id, route }] : [];
  });
}

const distinct = <T>(items: T[]): T[] => [
  ...new Map(items.map((item) => [JSON.stringify(item), item])).values(),
];

export function judgeTemplate(template: Template, setting: TemplateSetting): TemplateVerdict {
  const { sources, types } = setting;
  let readsCode = false;
  function mentions(word: string): boolean {
    readsCode = true;
    return setting.site.mentions?.(word) ?? true;
  }
  const site = { ...setting.site, mentions };
  const probes = new Set<string>();
  const expansion = new Expansion(sources, template, setting.globals, (probe) => {
    if (types[probe]) probes.add(probe);
    return types[probe];
  });
  const whole = new TemplatePage([expansion.output()], setting);
  const loose = new TemplatePage(expansion.looseOutputs(), { ...setting, addresses: [] });
  const { page } = whole;
  const verdict = judge(page, site);
  const faultsOf = (source: TemplatePage, found: Verdict['faults']): TemplateFault[] =>
    [...found, ...source.valueFaults(types, probes)].map((fault: Verdict['faults'][number]) => ({
      ...source.page.placeOf(fault.at),
      message: fault.message,
      needsPage: fault.needsPage,
      isUnanswered: fault.isUnanswered,
      className: fault.name,
      isPlain: source.isPlain(fault, site),
      isInPiece: !source.page.isDocument,
    }));
  const faults = [
    ...faultsOf(whole, verdict.faults),
    ...faultsOf(
      loose,
      judge(loose.page, site).faults.filter(({ needsPage }) => !needsPage),
    ),
  ];

  const notices = verdict.unreadStyles.map(({ at, text }) => ({
    ...page.placeOf(at),
    message: unreadMessage(text),
  }));
  if (whole.isCut || loose.isCut || expansion.isCut) {
    const message = 'This page has too many branches or calls to follow, so the HTML of some is not checked.';
    notices.push({ file: template.file, line: 1, column: 1, message });
  }
  return {
    uses: [...expansion.files].filter((file) => file !== template.file),
    faults: distinct(faults),
    notices: distinct(notices),
    isDocument: page.isDocument,
    hasUnreadStyles: verdict.unreadStyles.length > 0,
    hasInlineCode: page.elements.some(
      ({ name, content }) => /^(script|style)$/.test(name) && content?.trim(),
    ),
    ids: verdict.ids,
    references: distinct(
      verdict.references.map(({ at, ...reference }) => ({ ...page.placeOf(at), ...reference })),
    ),
    fragments: distinct(fragmentsOf(page, verdict, site)),
    languages: distinct(expansion.languages.map(({ tag, from }) => ({ ...sources.placeOf(from), tag }))),
    readsCode,
    errorReads: distinct(expansion.errorReads.map(({ name, from }) => ({ ...sources.placeOf(from), name }))),
    types: Object.fromEntries(
      [...probes].filter((probe) => probe !== '0 ').map((probe) => [probe, types[probe] ?? null]),
    ),
  };
}
