import { createRequire } from 'node:module';
import type markdownIt from 'markdown-it';
import nunjucks from 'nunjucks';
import { rightToLeftCharacter } from '../../texts/isolates.js';
import { isRightToLeft, type Context } from './filters.js';

type Parser = ReturnType<typeof markdownIt>;
type Token = ReturnType<Parser['parse']>[number];

let parser: Parser | undefined;

/** Turns Markdown that anyone may have written into HTML. Tags in it stay text. */
export function markdown(this: Context, text: string | null | undefined): nunjucks.runtime.SafeString {
  if (text !== null && text !== undefined && typeof text.valueOf() !== 'string')
    throw new TypeError('The filter markdown needs a text.');
  const source = String(text ?? '').replace(/^\uFEFF/, '');
  const { renderer, options } = (parser ??= loadParser());
  const tokens = parser.parse(source, {});
  const mixesDirections = isRightToLeft(this) || rightToLeftCharacter.test(source);
  for (const token of tokens) {
    alignWithoutStyle(token);
    if (mixesDirections && token.level === 0 && token.nesting === 1) token.attrSet('dir', 'auto');
    if (mixesDirections && (token.type === 'fence' || token.type === 'code_block'))
      token.attrSet('dir', 'ltr');
    // A class that no stylesheet has would be reported as a mistake in the page.
    if (token.type === 'fence' && token.info.trim()) token.attrSet('data-language', token.info.trim());
    if (token.type === 'fence') token.info = '';
    markLinkedImages(token.children ?? []);
  }
  return new nunjucks.runtime.SafeString(renderer.render(tokens, options, {}));
}

/** A filter cannot wait for an import, and a site with no Markdown should not load the package. */
function loadParser(): Parser {
  const made = (createRequire(import.meta.url)('markdown-it') as typeof markdownIt)();
  const { rules } = made.renderer;
  const { escapeHtml } = made.utils;
  const ownImage = rules.image!;
  made.validateLink = (url) => /^(https?|mailto|tel):/i.test(url) || !/^[^/?#]*:/.test(url);
  // The content security policy blocks an image from another site, so it becomes a link.
  rules.image = (tokens, index, options, env, renderer) => {
    const image = tokens[index]!;
    const source = String(image.attrGet('src'));
    if (!/^([^/?#]*:|\/\/)/.test(source)) return ownImage(tokens, index, options, env, renderer);
    const label = escapeHtml(renderer.renderInlineAsText(image.children ?? [], options, env) || source);
    return image.info === 'linked' ? label : `<a href="${escapeHtml(source)}">${label}</a>`;
  };
  return made;
}

/** The content security policy blocks `style` attributes. */
function alignWithoutStyle(token: Token): void {
  const style = token.attrGet('style');
  if (style) token.attrs = [['align', String(style).replace('text-align:', '')]];
}

/** A link cannot hold another. */
function markLinkedImages(inline: Token[]): void {
  let isLinked = false;
  for (const token of inline) {
    if (token.tag === 'a') isLinked = token.nesting === 1;
    if (token.type === 'image' && isLinked) token.info = 'linked';
  }
}
