// The rule for links: something answers each address on this site, by that method and with those arguments.
import { argumentFault, linkFault, readAddress, type Address } from './addresses.js';
import {
  attributeOf,
  keywordOf,
  valueOf,
  type Attribute,
  type Element,
  type Fault,
  type Page,
} from './page.js';
import type { Site } from './site.js';
import { isKnown } from './unknown.js';

export interface Link {
  text: string;
  at: number;
  element: Element;
  attribute: Attribute;
  /** Absent where it is not known. */
  method: string | undefined;
  /** The attribute that names the method. */
  methodFrom?: Attribute;
  /** Whether a form or a script adds arguments of its own. */
  addsArguments: boolean;
}

const scripted = /^(?:data-)?hx-(get|post|put|patch|delete)$/;
const plainAttributes = new Set(['href', 'xlink:href', 'src', 'poster']);

/** The attribute by which htmx sends this element's request. */
export const scriptedRequest = ({ attributes }: Element): Attribute | undefined =>
  attributes.find(({ name }) => scripted.test(name));

export const formOf = (page: Page, element: Element): Element | undefined => {
  const id = valueOf(element, 'form');
  if (id === undefined) return element.form;
  // The nearest is in the same version of a template's page.
  return page.elements
    .filter((other) => other.name === 'form' && valueOf(other, 'id') === id)
    .sort((a, b) => Math.abs(a.at - element.at) - Math.abs(b.at - element.at))[0];
};

/** The link by which a form, or a button of it, is sent. */
export function submissionOf(element: Element, form: Element | undefined, attribute: Attribute): Link {
  const methodFrom = attributeOf(element, 'formmethod') ?? (form && attributeOf(form, 'method'));
  const written = methodFrom?.value.trim().toUpperCase() ?? (form && !form.isOpen ? 'GET' : '');
  const [tail = '', named] = (written === 'POST' && /[?&]haxite-method=(\w+)$/.exec(attribute.value)) || [];
  // A browser sends a form by GET unless it says POST.
  const usual = written === 'POST' ? written : 'GET';
  const method = written && isKnown(written) && written !== 'DIALOG' ? (named ?? usual) : undefined;
  const text = attribute.value.slice(0, attribute.value.length - tail.length);
  return { text, at: attribute.at, element, attribute, method, methodFrom, addsArguments: true };
}

function linksIn(page: Page, element: Element, attribute: Attribute): Link[] {
  const { name, value } = attribute;
  const link = (text: string, index = 0): Link => ({
    text,
    at: attribute.at + index,
    element,
    attribute,
    method: 'GET',
    addsArguments: false,
  });
  const matches = (pattern: RegExp): Link[] =>
    [...value.matchAll(pattern)].map(({ 1: text = '', indices }) => link(text, indices?.[1]?.[0]));

  if (name === 'href' && element.name === 'a') {
    const methodFrom = attributeOf(element, 'data-turbo-method') ?? attributeOf(element, 'data-method');
    const method = methodFrom?.value.toUpperCase() ?? 'GET';
    return [
      {
        ...link(value),
        method: isKnown(method) && !scriptedRequest(element) ? method : undefined,
        methodFrom,
      },
    ];
  }
  if (plainAttributes.has(name)) return element.name === 'base' ? [] : [link(value)];
  if (name === 'data' && element.name === 'object') return [link(value)];
  if (name === 'action' && element.name === 'form') return [submissionOf(element, element, attribute)];
  if (name === 'formaction') return [submissionOf(element, formOf(page, element), attribute)];
  if (name === 'srcset' || name === 'imagesrcset') return matches(/[\s,]*(\S*[^\s,])(?:,|\s[^,]*|$)/dg);
  if (name === 'style') return matches(/\burl\(\s*["']?([^"')\s]+)/dgi);
  if (name === 'content' && keywordOf(element, 'http-equiv') === 'refresh')
    return matches(/url\s*=\s*'?([^']+)/dgi);
  const method = scripted.exec(name)?.[1]?.toUpperCase();
  return method ? [{ ...link(value), method, addsArguments: true }] : [];
}

/** Every address that a page names, on this site or another. */
export const linksOf = (page: Page): Link[] =>
  page.elements.flatMap((element) =>
    element.attributes.flatMap((attribute) => linksIn(page, element, attribute)),
  );

/** What an address may mean on this page: a relative one has a meaning for each path that shows the page. */
export function meaningsOf(page: Page, text: string, { origin }: Site): Address[] {
  const local = origin && text.startsWith(`${origin}/`) ? text.slice(origin.length) : text;
  const absolute = readAddress(local);
  if (absolute) return [absolute];
  if (page.elements.some(({ name }) => name === 'base')) return [];
  return page.addresses.flatMap((base) => readAddress(local, base) ?? []);
}

export function linkFaults(page: Page, links: readonly Link[], site: Site): (Fault & { link: Link })[] {
  return links.flatMap((link) => {
    const { text, at, method, addsArguments } = link;
    if (/^\s*(#|$)/.test(text) && method !== 'POST') return [];
    const faults = meaningsOf(page, text, site).map((address) => {
      const found = site.addresses.find(address, method);
      const message =
        addsArguments && found.route ? argumentFault(found.route, address) : linkFault(found, address);
      return message ? { at, message, link, isUnanswered: found.isUnanswered } : undefined;
    });
    return faults[0] && faults.every(Boolean) ? [faults[0]] : [];
  });
}
