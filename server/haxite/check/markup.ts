import type { Place } from '../problems/places.js';
import { placeAt } from './places.js';

/** Stand for each character of an expression, and of a tag, so that every offset stays true. */
export const valueMark = '\uE000';
export const tagMark = '\uE001';

/** A class, or an address on this site, written out in a template. */
export interface Literal extends Place {
  text: string;
}

export interface Markup {
  classes: Literal[];
  links: (Literal & { method?: string })[];
  /** What the template's own `<style>` and `<script>` elements say. */
  inline: string;
  /** Whether it links a stylesheet of another site, whose classes cannot be known. */
  foreignStyles: boolean;
}

const nunjucksSyntax =
  /\{#[^]*?#\}|\{%-?\s*(raw|verbatim)\s*-?%\}[^]*?\{%\s*end\1\s*%\}|\{%[^]*?%\}|\{\{[^]*?\}\}/g;
const elementPattern = /<!--[^]*?-->|<([a-z][\w-]*)((?:[^<>"']|"[^"]*"|'[^']*')*)>/gi;
const attributePattern = /([a-z@:][^\s"'=\uE000\uE001]*)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"']+))/dgi;
const addressAttributes = ['href', 'src', 'poster', 'action', 'formaction'];

/** Finds the classes and addresses that a template's HTML spells out. */
export function readMarkup(file: string, source: string): Markup {
  const html = source.replace(nunjucksSyntax, (found) =>
    (found[1] === '{' ? valueMark : tagMark).repeat(found.length),
  );
  const markup: Markup = { classes: [], links: [], inline: '', foreignStyles: false };
  const elements = new RegExp(elementPattern);
  for (let element = elements.exec(html); element; element = elements.exec(html)) {
    const [, written = '', inside = ''] = element;
    const name = written.toLowerCase();
    const attributes = new Map<string, { text: string; offset: number }[]>();
    for (const found of inside.matchAll(attributePattern)) {
      const group = [2, 3, 4].find((index) => found[index] !== undefined) ?? 2;
      const offset = element.index + 1 + name.length + (found.indices?.[group]?.[0] ?? 0);
      const key = found[1]?.toLowerCase() ?? '';
      attributes.set(key, [...(attributes.get(key) ?? []), { text: found[group] ?? '', offset }]);
    }
    const valueOf = (key: string): string | undefined => attributes.get(key)?.[0]?.text;

    for (const { text, offset } of attributes.get('class') ?? []) {
      // A word that touches an expression, or has a tag inside it, is only part of a name.
      for (const word of text.matchAll(/(?<=^|\s)(\uE001*)([^\s\uE000\uE001]+)\uE001*(?=\s|$)/g)) {
        const at = offset + word.index + (word[1]?.length ?? 0);
        markup.classes.push({ ...placeAt(file, source, at), text: word[2] ?? '' });
      }
    }
    for (const key of name === 'base' ? [] : addressAttributes) {
      const written =
        key === 'action'
          ? (valueOf('method') ?? 'get')
          : key === 'formaction'
            ? valueOf('formmethod')
            : 'get';
      const method = /^(get|post)$/i.test(written ?? '') ? written?.toUpperCase() : undefined;
      for (const { text, offset } of attributes.get(key) ?? []) {
        if (/^\/(?![/\\])/.test(text)) markup.links.push({ ...placeAt(file, source, offset), text, method });
      }
    }
    if (valueOf('rel') === 'stylesheet' && /^(https?:)?\/\//.test(valueOf('href') ?? ''))
      markup.foreignStyles = true;

    if (['script', 'style', 'textarea'].includes(name)) {
      const length = html.slice(elements.lastIndex).search(new RegExp(`</${name}|$`, 'i'));
      if (name !== 'textarea')
        markup.inline += `${source.slice(elements.lastIndex, elements.lastIndex + length)}\n`;
      elements.lastIndex += length;
    }
  }
  return markup;
}
