// The slower steps of making a mail, which a request does not wait for.
import type { SelectorDefinition } from 'html-to-text';
import type { App } from '../dispatch/index.js';
import { attributeOf, elementsOf, originOf, unknownOrigin } from './compose.js';
import type { Message } from './message.js';

export interface Bodies {
  /** With its styles inlined. */
  html: string;
  text: string;
  /** The address of each link, in order. */
  links: string[];
}

const headings = ['h1', 'h2', 'h3', 'h4', 'h5', 'h6'];

const textRules: SelectorDefinition[] = [
  ...headings.map((selector) => ({ selector, options: { uppercase: false } })),
  { selector: 'a', options: { hideLinkHrefIfSameAsText: true, linkBrackets: ['<', '>'] } },
  { selector: 'img', format: 'alt' },
  { selector: 'table', format: 'dataTable', options: { uppercaseHeaderCells: false, maxColumnWidth: 1000 } },
  // A table that only lays the mail out is read cell by cell.
  { selector: 'table[role=presentation]', format: 'block' },
  { selector: 'td', format: 'block' },
];

export async function finish(app: App, message: Message): Promise<Bodies> {
  const [{ default: juice }, { convert }, { parse }] = await Promise.all([
    import('juice'),
    import('html-to-text'),
    import('parse5'),
  ]);
  const source = message.html.replaceAll(unknownOrigin, originOf(app));
  const anchors = elementsOf(parse(source)).filter(({ tagName }) => tagName === 'a');
  return {
    // juice would take a visitor's "{{" or "<%" for a template's code.
    html: juice(source, { codeBlocks: {} } as never),
    text: convert(source, {
      wordwrap: false,
      selectors: textRules,
      formatters: { alt: ({ attribs }, _walk, builder) => builder.addInline(attribs?.alt ?? '') },
    }),
    links: anchors.flatMap((anchor) => attributeOf(anchor, 'href') ?? []),
  };
}
