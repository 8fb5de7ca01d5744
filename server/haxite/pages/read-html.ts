// Only parse5's tokenizer is used: its tree builder drops tags, such as a `<td>`, from a piece of a page.
import { Tokenizer, TokenizerMode, type Token } from 'parse5';
import type { Attribute, Element, Page } from './page.js';
import { isKnown, knownStart, unknownMarkup } from './unknown.js';

export type Markup = Pick<Page, 'html' | 'elements' | 'prose' | 'isDocument' | 'holdsUnknown'>;

/** The elements whose content is not HTML. */
const modes = new Map<string, Tokenizer['state']>([
  ['script', TokenizerMode.SCRIPT_DATA],
  ['style', TokenizerMode.RAWTEXT],
  ['iframe', TokenizerMode.RAWTEXT],
  ['textarea', TokenizerMode.RCDATA],
  ['title', TokenizerMode.RCDATA],
]);
const notProse = new Set(['pre', 'code', 'kbd', 'samp', 'template']);

function elementOf({ tagName, attrs, location }: Token.TagToken, html: string, base: number): Element {
  const attributes = attrs.map(({ name, value }): Attribute => {
    const { startOffset = 0, endOffset = 0 } = location?.attrs?.[name] ?? {};
    const head = /^[^=]*(=\s*["']?)?/.exec(html.slice(startOffset, endOffset))?.[0] ?? '';
    const start = base + startOffset;
    return { name, value, start, at: start + head.length, end: base + endOffset };
  });
  return {
    name: knownStart(tagName),
    at: base + (location?.startOffset ?? 0),
    attributes,
    isOpen: !isKnown(tagName) || attrs.some(({ name }) => !isKnown(name)),
  };
}

function append(markup: Markup, html: string): void {
  const base = markup.html.length;
  markup.html += html;
  let form: Element | undefined;
  let select: Element | undefined;
  let raw: Element | undefined;
  let [textStart, codeDepth] = [0, 0];

  function endText({ location }: Pick<Token.EOFToken, 'location'>): void {
    const { startOffset = html.length, endOffset = html.length } = location ?? {};
    const text = html.slice(textStart, startOffset);
    if (raw) raw.content = text;
    else if (text.includes(unknownMarkup)) {
      markup.holdsUnknown = true;
      if (form) form.holdsUnknown = true;
    }
    if (!raw && codeDepth === 0 && text.trim()) markup.prose.push([base + textStart, base + startOffset]);
    raw = undefined;
    textStart = endOffset;
  }

  const ignore = (): void => {};
  const tokenizer: Tokenizer = new Tokenizer(
    { sourceCodeLocationInfo: true },
    {
      onStartTag(token) {
        endText(token);
        const element = elementOf(token, html, base);
        const { name } = element;
        markup.elements.push(element);
        element.form = form;
        if (name === 'html' || name === 'body') markup.isDocument = true;
        else if (name === 'form') form ??= element;
        else if (name === 'select') select = element;
        else if (name === 'option') element.select = select;
        else if (notProse.has(name)) codeDepth++;
        const mode = token.selfClosing ? undefined : modes.get(name);
        if (mode !== undefined) [tokenizer.state, raw] = [mode, element];
      },
      onEndTag(token) {
        endText(token);
        if (token.tagName === 'form') form = undefined;
        else if (token.tagName === 'select') select = undefined;
        else if (notProse.has(token.tagName) && codeDepth > 0) codeDepth--;
      },
      onDoctype(token) {
        endText(token);
        markup.isDocument = true;
      },
      onComment: endText,
      onEof: endText,
      onCharacter: ignore,
      onNullCharacter: ignore,
      onWhitespaceCharacter: ignore,
    },
  );
  tokenizer.write(html, true);
}

/** Reads a page, or the versions of one, which are laid end to end. */
export function readHtml(versions: readonly string[]): Markup {
  const markup: Markup = { html: '', elements: [], prose: [], isDocument: false, holdsUnknown: false };
  for (const html of versions) append(markup, html);
  return markup;
}
