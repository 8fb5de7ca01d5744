// The rule for ids: each that `for`, `aria-*` or a fragment refers to is on the page.
import { didYouMean } from '../problems/suggest.js';
import type { Link } from './links.js';
import { valueOf, wordsOf, type Fault, type Page } from './page.js';
import type { Site } from './site.js';
import { couldBe, isKnown, knownStart, shown, unknownText } from './unknown.js';

export interface Reference {
  id: string;
  at: number;
}

/** The ids of a page. Some may be known only in part. */
export interface Ids {
  ids: string[];
  /** Whether unknown markup may bring more. */
  isOpen: boolean;
}

const referring = new Set([
  ...'for form list headers popovertarget commandfor'.split(' '),
  ...'activedescendant controls describedby details errormessage flowto labelledby owns'
    .split(' ')
    .map((name) => `aria-${name}`),
]);

/** The top of the page, a passage of text, and the routes and settings of a script. */
export const namesElement = (fragment: string): boolean => !/^(top$|$|[/!])|:~:|=/i.test(fragment);

export function idsOf({ elements, holdsUnknown }: Pick<Page, 'elements' | 'holdsUnknown'>): Ids {
  const ids = elements.flatMap((element) => [
    valueOf(element, 'id') ?? [],
    (element.name === 'a' && valueOf(element, 'name')) || [],
  ]);
  const isComputed = (id: string): boolean => id !== '' && shown(id) === '…';
  const all = [...new Set(ids.flat())];
  return {
    ids: all.filter((id) => !isComputed(id)),
    isOpen: holdsUnknown || all.some(isComputed) || elements.some(({ isOpen }) => isOpen),
  };
}

function decoded(fragment: string): string {
  return new URLSearchParams(`id=${fragment.replace(/[+&]/g, encodeURIComponent)}`).get('id') ?? fragment;
}

/** The references to ids of the page itself. */
export function referencesOf(page: Page, links: readonly Link[]): Reference[] {
  const named = page.elements
    .flatMap(({ name, attributes }) =>
      // A custom element gives `for` or `list` a meaning of its own.
      attributes.filter(
        (each) => referring.has(each.name) && (!name.includes('-') || each.name.startsWith('aria-')),
      ),
    )
    .flatMap((attribute) =>
      ['for', 'form', 'list'].includes(attribute.name) && page.html.includes(`id="${attribute.value}"`)
        ? [{ text: attribute.value, at: attribute.at }]
        : wordsOf(page, attribute),
    )
    .map(({ text, at }) => ({ id: text, at }));
  const targets = page.elements.flatMap(({ attributes }) =>
    attributes.filter(({ name, value }) => /^(data-)?hx-target$/.test(name) && /^#[\w-]+$/.test(value)),
  );
  const fragments = [...links, ...targets.map(({ value, at }) => ({ text: value, at }))]
    .filter(({ text }) => text.startsWith('#') && namesElement(text.slice(1)))
    .map(({ text, at }) => ({ id: decoded(text.slice(1)), at }));
  return [...named, ...fragments].filter(({ id }) => knownStart(id) !== '');
}

function couldMeet(one: string, other: string): boolean {
  if (isKnown(one) || isKnown(other)) return couldBe(one, other) || couldBe(other, one);
  const [first, second] = [knownStart(one), knownStart(other)];
  return first.startsWith(second) || second.startsWith(first);
}

/** Where more ids may come, only a near miss of a known one is a mistake. */
export function idFault(
  id: string,
  { ids, isOpen }: Ids,
  { scripts }: Site,
  where = 'This page',
): string | undefined {
  if ([...ids, ...scripts.ids].some((other) => couldMeet(id, other))) return undefined;
  const withoutNumbers = (text: string): string => text.replace(/\d+/g, unknownText);
  const others = ids.filter((other) => !isOpen || withoutNumbers(other) !== withoutNumbers(id));
  const meant = didYouMean(shown(id), others.map(shown));
  if (isOpen && (!meant || id.length < 4)) return undefined;
  return `${where} has no element with the id "${shown(id)}".${meant}`;
}

/** An id in a style module is renamed, as its classes are. */
export function scopedIdFaults(page: Page, { styles }: Site): Fault[] {
  return page.elements.flatMap(({ attributes }) =>
    attributes.flatMap(({ name, value, at }) => {
      const path = name === 'id' && styles.moduleIds.get(value);
      if (!path) return [];
      return [
        {
          at,
          message: `A style module renames the id "${value}", so its rules miss this one. Write {{ ${path} }}.`,
        },
      ];
    }),
  );
}
