// Renders a page until its forms have their rows, then adds the errors that it has not shown.
import { fieldAt, type Showing } from '../dispatch/index.js';
import { SiteError } from '../problems/problem.js';
import { escapeHtml } from '../texts/index.js';
import { labelOf, nameIn } from './labels.js';
import { openForm } from './open-form.js';
import { Page } from './page.js';

type Render = () => string | Promise<string>;

/** Each level of child rows takes one. */
const mostPasses = 10;

export function showPage(
  globals: Haxite.ViewGlobals,
  showing: Showing,
  render: Render,
): string | Promise<string> {
  const page = new Page(globals, showing);
  globals['haxite:form'] = openForm.bind(undefined, page) as never;
  (globals as { 'haxite:page'?: Page })['haxite:page'] = page;
  const read = showing.showsForm ? watchErrors(globals) : undefined;
  const first = render();
  return typeof first === 'string' && !page.wanted && !read ? first : complete(page, first, render, read);
}

async function complete(
  page: Page,
  first: ReturnType<Render>,
  render: Render,
  read?: Set<unknown>,
): Promise<string> {
  let markup = await first;
  for (let pass = 1; page.wanted; pass++) {
    if (pass === mostPasses)
      throw new SiteError(
        'A form never has all its rows. Give it the same records each time that its page is rendered.',
      );
    await page.loadWanted();
    markup = await render();
  }
  return read ? withSummary(page, markup, read) : markup;
}

/** Gives the names of the errors that the page reads from now on. */
function watchErrors(globals: Haxite.ViewGlobals): Set<unknown> {
  const read = new Set<unknown>();
  globals.errors = new Proxy(globals.errors, {
    get: (errors, name) => (read.add(name), errors[name as string]),
  });
  return read;
}

/** An error counts as shown if the page has read it and holds its words. */
function withSummary(page: Page, markup: string, read: Set<unknown>): string {
  const { c, route } = page.showing;
  const { refused } = c;
  const errors = Object.entries(refused?.fields ?? {}).flatMap(([name, { message }]) => {
    const path = name.split('.');
    const wasRead = read.has(name) || read.has(path[0]);
    if (
      refused?.repeats?.has(name) ||
      (wasRead && [message, escapeHtml(message, true)].some((words) => markup.includes(words)))
    )
      return [];
    const steps = path.map((key, at) =>
      /^\d+$/.test(key)
        ? String(Number(key) + 1)
        : labelOf(c, nameIn([key]), route && fieldAt(route.shape, path.slice(0, at + 1))),
    );
    return [{ label: steps.join(' › '), message }];
  });
  if (errors.length === 0) return markup;
  const at = placeIn(markup, c.uri);
  return markup.slice(0, at) + String(page.render('summary', { problems: errors })) + markup.slice(at);
}

/** Just inside the form that was sent, or else the page's main part. */
function placeIn(markup: string, uri: string): number {
  const pathOf = (address: string): string => address.replace(/[?#].*/s, '').replace(/\/$/, '');
  const inert = /<!--.*?-->|<(script|template|textarea|style|title)\b.*?<\/\1>/.source;
  const tag = /<(?<name>form|main|body)\b(?:[^>"']|"[^"]*"|'[^']*')*>/.source;
  const tags = [...markup.matchAll(new RegExp(`${inert}|${tag}`, 'gis'))];
  const named = (name: string): typeof tags =>
    tags.filter(({ groups }) => groups?.['name']?.toLowerCase() === name);
  const sent = named('form').filter(([text]) => {
    const action = /\saction=["']?([^"'\s>]+)/i.exec(text)?.[1];
    return /\smethod=["']?post/i.test(text) && (action === undefined || pathOf(action) === pathOf(uri));
  });
  // Of several such forms, the one that was sent cannot be told, and any may be folded away.
  const [found] = [...(sent.length === 1 ? sent : []), ...named('main'), ...named('body')];
  return found ? found.index + found[0].length : 0;
}
