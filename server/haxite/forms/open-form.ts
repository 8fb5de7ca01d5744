// `form()` in a template.
import { randomUUID } from 'node:crypto';
import { fieldAt, fieldsBelow, formInputs, isShareable, keyText, routesByName } from '../dispatch/index.js';
import type { Context, Route, Shape } from '../dispatch/index.js';
import { didYouMean } from '../problems/suggest.js';
import { escapeHtml } from '../texts/index.js';
import { attributesOf, hiddenInput, html, type Attributes } from './controls.js';
import { bodyOf, Fields, splitArguments } from './fields.js';
import { actionFor } from './method.js';
import type { Page } from './page.js';
import type { Form } from './slot.js';

type Values = Record<string, unknown>;

interface Options {
  values?: unknown;
  class?: string | readonly string[];
  submit?: string | Haxite.Html;
  once?: boolean;
  attributes?: Attributes;
}

const named = new WeakMap<readonly Route[], Map<string, Route>>();

function routeNamed({ app }: Context, name: unknown): Route {
  const routes = named.get(app.routes) ?? routesByName(app.routes);
  named.set(app.routes, routes);
  const route = routes.get(String(name));
  if (route) return route;
  throw new TypeError(`There is no route "${String(name)}".${didYouMean(String(name), routes.keys())}`);
}

const takesFiles = (shape: Shape): boolean => fieldsBelow([shape]).some(([, { type }]) => type === 'file');

/** What the page needs in its query to show this form again, such as a filter. */
function queryOfPage(c: Context, { form, shape }: Route): Values {
  if (!form || c.route !== form || shape.open) return {};
  const isKept = ([name]: [string, unknown]): boolean =>
    form.shape.fields.has(name) && !shape.fields.has(name);
  return Object.fromEntries(Object.entries(c.request.query as Values).filter(isKept));
}

/** A page may have the same form for each of many rows, and only one of them was sent. */
function wasSent({ showing }: Page, route: Route, args: Values): boolean {
  const { params } = showing;
  if (showing.route?.name !== route.name || (route.method !== 'GET' && !showing.c.refused)) return false;
  const isSame = ([name, value]: [string, unknown]): boolean =>
    String(params[name]) === [value].flat().map(keyText).join();
  const hasTyped = route.method !== 'GET' || Object.keys(params).some((name) => !(name in args));
  return hasTyped && Object.entries(args).every(isSame);
}

/** The inputs that come before a form's own. */
function startOf({ page: { c }, route, lang, hasDecimals }: Form, args: Values, once: boolean): string {
  // A browser replaces the query of a GET form's action.
  if (route.method === 'GET') {
    const inQuery = Object.entries(args).filter(([name]) => !route.pathParams.includes(name));
    return inQuery
      .flatMap(([name, value]) => [value].flat().map((each) => hiddenInput(name, keyText(each))))
      .join('');
  }
  // A cache would give one id to every guest.
  const isOwn = c.session.id !== undefined || !isShareable(c.reply);
  if (route.rawBody) return '';
  return (
    hiddenInput(formInputs.id, once && isOwn ? randomUUID() : '') +
    (hasDecimals ? hiddenInput(formInputs.lang, lang) : '')
  );
}

/** Gives each checkbox that was written by hand the hidden input that says "no" for it, as `f.field` does. */
function withUnticked(body: string, shape: Shape): string {
  if (!body.includes('checkbox')) return body;
  const hidden = new Set<string>();
  return body.replace(/<input\s[^>]*>/gi, (tag) => {
    const [type, name = ''] = ['type', 'name'].map(
      (each) => new RegExp(`\\s${each}=["']?([^"'\\s>]+)`, 'i').exec(tag)?.[1],
    );
    if (type === 'hidden') hidden.add(name);
    if (type !== 'checkbox' || hidden.has(name) || /\sdisabled\b/i.test(tag)) return tag;
    const field = fieldAt(shape, name.replaceAll(']', '').split('['));
    return field?.type === 'boolean' && !field.item ? hiddenInput(name, 'false') + tag : tag;
  });
}

export function openForm(page: Page, ...given: unknown[]): Haxite.Html {
  const { c } = page;
  const [[name, fixed], options] = splitArguments<Options>(given);
  const route = routeNamed(c, name);
  const args = fixed ? Object.fromEntries(Object.entries(fixed).filter(([, value]) => value != null)) : {};
  const isSent = wasSent(page, route, args);
  const form: Form = {
    page,
    route,
    isSent,
    values: options.values,
    lang: (isSent && c.sentForm?.lang) || c.lang,
  };
  const value = isSent ? page.showing.params : options.values;
  const fields = new Fields({ form, path: [], value, isTyped: isSent, around: [] }, route.shape, [
    ...route.pathParams,
    ...Object.keys(args),
  ]);
  const body = options.caller ? withUnticked(bodyOf(options, fields), route.shape) : bodyOf(options, fields);
  const submit = options.submit ?? (options.caller ? undefined : c.t.haxite.form.send);

  const isGet = route.method === 'GET';
  const address = c.url(route.name as never, Object.assign(queryOfPage(c, route), args) as never);
  const attributes = attributesOf(
    {
      class: options.class,
      method: isGet ? 'get' : 'post',
      action: isGet ? address.replace(/\?.*/, '') : actionFor(address, route.method),
      enctype: takesFiles(route.shape) ? 'multipart/form-data' : undefined,
    },
    options.attributes,
  );
  // Enter presses a form's first button, which would otherwise remove a row.
  const first = form.hasRows ? '<input type="submit" hidden>' : '';
  const last = submit
    ? `<button>${typeof submit === 'string' ? escapeHtml(submit) : String(submit)}</button>`
    : '';
  return html(
    `<form${String(attributes)}>${startOf(form, args, options.once ?? true)}${first}${body}${last}</form>`,
  );
}
