import { SaxesParser } from 'saxes';
import { maxDepth, tooDeep } from './entry.js';
import { errorAt, placesIn, type Place } from '../problems/places.js';

export interface XmlElement {
  name: string;
  attributes: Record<string, string>;
  children: (XmlElement | string)[];
  place: Place;
}

/** Gives the root element. The parser ignores a DOCTYPE, so no entity is ever fetched or expanded. */
export function parseXml(text: string, file: string): XmlElement {
  const placeOf = placesIn(file, text);
  const parser = new SaxesParser();
  const document: XmlElement = { name: '', attributes: {}, children: [], place: placeOf(0) };
  const open = [document];
  let closed = document;
  // XML allows nothing before its declaration, but a blank line there is not ambiguous.
  const start = text.search(/\S/);
  const lastOffset = (character: string): number => text.lastIndexOf(character, start + parser.position - 1);
  const addText = (content: string): void => void open.at(-1)!.children.push(content);

  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name, attributes }) => {
    const element = { name, attributes, children: [], place: placeOf(lastOffset('<')) };
    if (open.length > maxDepth) throw errorAt(element.place, tooDeep);
    open.at(-1)!.children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => void (closed = open.pop()!));
  parser.on('error', ({ message }) => {
    const reason = message.replace(/^\d+:\d+: /, '');
    if (reason.startsWith('unexpected close tag')) {
      const expected = `</${closed.name}> is expected here, to close the <${closed.name}> of line ${closed.place.line}`;
      throw errorAt(placeOf(lastOffset('<')), `Invalid XML: ${expected}.`);
    }
    // After a bare &, the parser reads on to the next semicolon or the end of the file.
    const ampersand = /entity|unclosed tag|unexpected end/.test(reason) ? strayAmpersand(text) : undefined;
    if (ampersand) throw errorAt(placeOf(ampersand.index), explainAmpersand(ampersand[0]));
    const place = reason.startsWith('unclosed tag') ? open.at(-1)!.place : placeOf(lastOffset(''));
    throw errorAt(place, `Invalid XML: ${reason}`);
  });
  parser.write(text.slice(start)).close();
  return document.children.find((child) => typeof child !== 'string')!;
}

function strayAmpersand(text: string): RegExpExecArray | undefined {
  const pattern =
    /<!ENTITY[^>]*|<!\[CDATA\[.*?(?:\]\]>|$)|<!--.*?(?:-->|$)|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)(?:\w{1,40};)?/gs;
  for (const found of text.matchAll(pattern)) if (found[0].startsWith('&')) return found;
  return undefined;
}

function explainAmpersand(found: string): string {
  return found === '&'
    ? 'Invalid XML: a lone & must be written &amp;.'
    : `The entity ${found} is not expanded. Write the character itself, or its number as in &#160;.`;
}
