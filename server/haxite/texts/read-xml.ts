import { isHtmlId, type Entry } from './entry.js';
import { namedLanguage } from './language-tags.js';
import { parseXml, type XmlElement } from './parse-xml.js';
import { errorAt } from '../problems/places.js';

const voidElements = new Set('area br col embed hr img input source track wbr'.split(' '));
const otherFormats = new Map([
  ['resources', "a file of Android's strings"],
  ['xliff', 'XLIFF'],
  ['root', 'a file of .NET resources'],
  ['TS', "a file of Qt's translations"],
  ['tmx', 'TMX'],
  ['properties', 'a file of Java properties'],
  ['plist', "a file of Apple's strings"],
]);

/** Reads both XML forms; `fileLanguage` is the language that the file's path names, if any. */
export function readXml(
  text: string,
  file: string,
  fileLanguage: string | undefined,
  defaultLanguage: string,
): Entry[] {
  if (text.trim() === '') return [];
  const root = parseXml(text, file);
  if (root.name !== 'texts') {
    const format = otherFormats.get(root.name);
    const advice = format
      ? ` This is ${format}, which is not read. Write <t id="hello">Hello {name}</t>, or convert it to PO.`
      : '';
    throw errorAt(root.place, `The root element must be <texts>, not <${root.name}>.${advice}`);
  }
  const texts = onlyElements(root, 'Text must stand inside <t id="…">.');

  const languages = new Map<string, string | undefined>();
  const languageOf = ({ name }: XmlElement): string | undefined => {
    if (!languages.has(name)) languages.set(name, namedLanguage(name));
    return languages.get(name);
  };
  // A name can be a language by accident, as sms.xml is, so the content has the last word.
  const holdsAllLanguages = texts.some(
    (t) => !t.children.some(isWords) && elementsOf(t).some((child) => languageOf(child) === defaultLanguage),
  );

  return texts.flatMap((t) => {
    const id = t.attributes.id?.trim();
    if (t.name !== 't' || !id) throw errorAt(t.place, `<t id="…"> is expected here, with an id.`);
    if (fileLanguage !== undefined && !holdsAllLanguages) return [entryOf(id, fileLanguage, t)];
    const advice = `Put it inside <${defaultLanguage}>, or name the file after its language, as in ${defaultLanguage}.xml.`;
    return onlyElements(t, `"${id}" has text in no language. ${advice}`).map((child) => {
      const lang = languageOf(child);
      if (lang === undefined)
        throw errorAt(child.place, `<${child.name}> in "${id}" is not a language. ${advice}`);
      return entryOf(id, lang, child, t);
    });
  });
}

function entryOf(id: string, lang: string, element: XmlElement, t = element): Entry {
  const hasElements = elementsOf(element).length > 0;
  const content = hasElements ? innerHtml(element) : (element.children as string[]).join('');
  const preserved = (element.attributes['xml:space'] ?? t.attributes['xml:space']) === 'preserve';
  const source = preserved ? content : withoutIndentation(content);
  return { id, lang, source, markup: hasElements || isHtmlId(id), ...element.place };
}

function innerHtml(element: XmlElement): string {
  return element.children
    .map((child) => (typeof child === 'string' ? escapeText(child) : outerHtml(child)))
    .join('');
}

function outerHtml(element: XmlElement): string {
  const attributes = Object.entries(element.attributes)
    .map(([name, value]) => ` ${name}="${escapeText(value).replaceAll('"', '&quot;')}"`)
    .join('');
  const end = voidElements.has(element.name) ? '' : `</${element.name}>`;
  return `<${element.name}${attributes}>${innerHtml(element)}${end}`;
}

/** Leaves apostrophes alone, since the message syntax has yet to read them. */
export function escapeText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** Trims ASCII white space only: a no-break space is content. */
function withoutIndentation(content: string): string {
  const lines = content.split('\n').map((line) => {
    let end = line.length;
    while (line[end - 1] === ' ' || line[end - 1] === '\t') end--;
    return line.slice(0, end).replace(/^[ \t]+/, '');
  });
  return lines.slice(lines.findIndex(Boolean), lines.findLastIndex(Boolean) + 1).join('\n');
}

function onlyElements(parent: XmlElement, complaint: string): XmlElement[] {
  if (parent.children.some(isWords)) throw errorAt(parent.place, complaint);
  return elementsOf(parent);
}

function elementsOf(parent: XmlElement): XmlElement[] {
  return parent.children.filter((child) => typeof child !== 'string');
}

function isWords(child: XmlElement | string): boolean {
  return typeof child === 'string' && child.trim() !== '';
}
