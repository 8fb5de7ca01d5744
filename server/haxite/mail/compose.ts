// Turns a template into a document that needs nothing more from this version of the site.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { DefaultTreeAdapterTypes as Tree } from 'parse5';
import type { App } from '../dispatch/index.js';
import { oneLine, type Message } from './message.js';

/** Stands in for a missing SITE_URL in a kept mail, and is replaced as the mail goes out. */
export const unknownOrigin = 'https://site-url.invalid';

export function originOf(app: App): string {
  try {
    return app.origin();
  } catch {
    return unknownOrigin;
  }
}

export function elementsOf(parent: Tree.ParentNode): Tree.Element[] {
  return parent.childNodes.flatMap((node) => ('tagName' in node ? [node, ...elementsOf(node)] : []));
}

export const attributeOf = ({ attrs }: Tree.Element, wanted: string): string | undefined =>
  attrs.find(({ name }) => name === wanted)?.value;

/** Reads a stylesheet that `asset()` gave. Its name has a hash, so the next deploy may no longer have it. */
async function ownStyles(app: App, href: string | undefined, origin: string): Promise<string | undefined> {
  const url = href !== undefined && URL.canParse(href) ? new URL(href) : undefined;
  if (url?.origin !== origin || !/^\/assets\/[\w./-]+\.css$/.test(url.pathname)) return undefined;
  const css = await readFile(join(app.assets.folder, url.pathname.slice('/assets/'.length)), 'utf8');
  return css.replace(/\/\*# sourceMappingURL=[^]*?\*\//, '');
}

export async function compose(
  app: App,
  template: string,
  data: object,
  reader: { lang: string; timeZone: string | undefined },
): Promise<Pick<Message, 'subject' | 'html'>> {
  const { parse, serialize, defaultTreeAdapter: tree } = await import('parse5');
  const origin = originOf(app);
  const render = app.render as (name: string, data: object, options: object) => Promise<string>;
  const document = parse(await render(template, data, { ...reader, origin }));
  const elements = elementsOf(document);

  const title = elements.find(
    ({ tagName, namespaceURI }) => tagName === 'title' && namespaceURI.endsWith('xhtml'),
  );
  const subject = oneLine(
    title?.childNodes.map((node) => ('value' in node ? node.value : '')).join('') ?? '',
  );
  if (!subject) throw new TypeError(`It has no subject. ${subjectAdvice}`);

  for (const element of elements) {
    for (const attribute of element.attrs) {
      const { name, value } = attribute;
      const isRelative = !/^\s*(#|$)/.test(value) && !URL.canParse(value) && URL.canParse(value, origin);
      if (/^(href|src|background|poster|action)$/.test(name) && isRelative)
        attribute.value = new URL(value, origin).href;
    }
    if (element.tagName === 'style' || element.tagName === 'link') {
      const css = element.tagName === 'link' && (await ownStyles(app, attributeOf(element, 'href'), origin));
      if (typeof css === 'string') {
        Object.assign(element, { tagName: 'style', nodeName: 'style', attrs: [] });
        tree.insertText(element, css);
      }
      for (const text of element.childNodes.filter((node) => tree.isTextNode(node)))
        text.value = text.value.replace(/(url\(\s*["']?)\/(?!\/)/g, `$1${origin}/`);
    }
  }
  return { subject, html: serialize(document) };
}

export const subjectAdvice = 'Extend "haxite/mail.njk" and set "subject", or give the template a <title>.';
