// The rule for classes: a stylesheet of the page, or a script, has each of them.
import { readCss } from '../assets/read-style.js';
import { didYouMean } from '../problems/suggest.js';
import { isElsewhere, pathOf } from './addresses.js';
import { meaningsOf, type Link } from './links.js';
import { attributeOf, wordsOf, type Attribute, type Fault, type Page } from './page.js';
import { blockOf, directiveOf } from './policy.js';
import { readScript } from './read-script.js';
import type { Site } from './site.js';
import { hasClass, isFontService, sheetOf, type Sheet } from './styles.js';
import { isKnown, shown } from './unknown.js';

/** Classes that mean something to other software: microformats, code highlighters, translators and htmx. */
const conventional =
  /^(h-(adr|card|cite|entry|event|feed|geo|item|product|recipe|resume|review)|(p|u|dt|e)-(author|category|content|email|end|location|name|nickname|note|org|photo|published|start|summary|tel|uid|updated|url)|(language|lang)-.+|notranslate|htmx-.+)$/;

/** The stylesheets that a page loads. */
export interface PageStyles {
  sheets: Sheet[];
  /** Those whose classes cannot be known. */
  unread: { text: string; at: number }[];
}

export function stylesOf(page: Page, links: readonly Link[], site: Site): PageStyles {
  const found: PageStyles = { sheets: [], unread: [] };
  function load(text: string, at: number): void {
    if (isFontService(text) || blockOf(page.policy, 'style-src-elem', text, site.origin)) return;
    const [address] = meaningsOf(page, text, site);
    const sheet = address && site.styles.sheets.get(pathOf(address));
    if (sheet) add(sheet, at, pathOf(address));
    else if (!address || !site.addresses.find(address, 'GET').fault)
      found.unread.push({ text: shown(text), at });
  }
  function add(sheet: Sheet, at: number, path = '/'): void {
    if (found.sheets.includes(sheet)) return;
    found.sheets.push(sheet);
    for (const url of sheet.imports)
      load(isElsewhere(url) ? url : (URL.parse(url, `http://site${path}`)?.pathname ?? url), at);
  }
  for (const link of links) if (directiveOf(link) === 'style-src-elem') load(link.text, link.at);
  for (const { name, content, at } of page.elements)
    if (name === 'style' && content) add(sheetOf('a <style>', [readCss('inline.css', content)]), at);
  return found;
}

export interface ClassFault extends Fault {
  name: string;
  attribute: Attribute;
}

export function classFaults(page: Page, { sheets, unread }: PageStyles, site: Site): ClassFault[] {
  const all = [...site.styles.sheets.values(), ...sheets];
  const loaded = page.isDocument ? sheets : all;
  let inline: string[] | undefined;
  const isInlineHook = (name: string): boolean => {
    const scripts = page.elements.filter((element) => element.name === 'script' && element.content?.trim());
    inline ??= scripts.flatMap(({ content = '' }) => readScript('inline.js', content).classes);
    return inline.includes(name);
  };

  function faultOf(name: string): Pick<Fault, 'message' | 'needsPage'> | undefined {
    if (!isKnown(name) || loaded.some((sheet) => hasClass(sheet, name))) return undefined;
    if (site.scripts.classes.has(name) || conventional.test(name) || isInlineHook(name)) return undefined;
    const path = site.styles.moduleClasses.get(
      name.replace(/[-_]+(.)/g, (_, letter: string) => letter.toUpperCase()),
    );
    if (unread.length > 0) return undefined;
    const holder = all.find((sheet) => hasClass(sheet, name));
    // Unknown markup may link it.
    if (holder && page.holdsUnknown) return undefined;
    if (holder)
      return {
        message: `The class "${name}" is only in ${holder.name}, which this page does not link.`,
        needsPage: true,
      };
    if (path)
      return {
        message: `The class "${name}" belongs to a style module, which renames it. Write {{ ${path} }}.`,
      };
    const known = all.flatMap(({ classes }) => [...classes]);
    return { message: `No stylesheet or script has the class "${name}".${didYouMean(name, known)}` };
  }

  const judged = new Map<string, ReturnType<typeof faultOf>>();
  return page.elements.flatMap((element) => {
    const attribute = attributeOf(element, 'class');
    if (!attribute) return [];
    return wordsOf(page, attribute).flatMap(({ text: name, at }) => {
      if (!judged.has(name)) judged.set(name, faultOf(name));
      const fault = judged.get(name);
      return fault ? [{ ...fault, at, name, attribute }] : [];
    });
  });
}

export const unreadMessage = (address: string): string =>
  `Classes are not checked on a page that loads ${address}, since its own cannot be known. A copy in assets/ can be read.`;
