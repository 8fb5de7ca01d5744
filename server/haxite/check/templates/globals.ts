// What the framework's own globals come to: `css`, `t`, `url()`, `asset()` and `form()`.
import type { Manifest } from '../../assets/index.js';
import { addressOfRoute } from '../../pages/addresses.js';
import type { RouteFacts } from '../../pages/route-facts.js';
import { unknownMarkup, unknownParam, unknownText } from '../../pages/unknown.js';
import {
  choice,
  joined,
  nothing,
  stringsOf,
  textAt,
  type Arguments,
  type Origin,
  type Value,
} from './values.js';

export interface Globals {
  routes: ReadonlyMap<string, RouteFacts>;
  manifest: Manifest;
  /** By the id of each text with tags, the ids of the elements in it. */
  htmlTexts: ReadonlyMap<string, readonly string[]>;
}

/** Stands for an asset's hashed path, so that a change to an image is no change to a page. */
export const assetPath = (name: string): string => `/assets/${unknownParam}/${name}`;

/** The value of a path such as `css.site.card`, where it is known. */
export function globalAt(path: string, from: Origin, { manifest, htmlTexts }: Globals): Value | undefined {
  const [root, ...keys] = path.split('.');
  const scoped = root === 'css' && keys.length === 2 && manifest.css[keys[0] ?? '']?.[keys[1] ?? ''];
  if (typeof scoped === 'string') return textAt(scoped, from);
  const id = keys.join('.');
  const ids = root === 't' ? htmlTexts.get(id) : undefined;
  if (!ids) return undefined;
  // The text's own links and classes are checked in its locale file.
  const anchors = ids.map((each) => `<i id=${each}></i>`).join('');
  return { ...textAt(unknownText + anchors, from, true), htmlText: id };
}

function namesIn(args: Value | undefined): string[] | undefined {
  if (!args) return [];
  return args.kind === 'dict' ? [...args.entries.keys()] : undefined;
}

/** Each option of a name, under the key of its choice, so that it stays in step with other tests of the same thing. */
function forEachName(
  name: Value | undefined,
  from: Origin,
  make: (name: string) => Value | undefined,
): Value | undefined {
  if (name?.kind === 'choice') {
    const options = name.options.map((option) => forEachName(option, from, make));
    return options.every((option) => option !== undefined) ? choice(name.key, options) : undefined;
  }
  const made = (name && stringsOf(name))?.map(make);
  if (!made?.every((value) => value !== undefined)) return undefined;
  return choice(`${from.file}:${from.offset}`, made);
}

/** The compiler checks the names that `f.field` is given. Here a field is only a control and an id. */
const fieldMacro: Value = {
  kind: 'macro',
  call({ positional: [name] }, from) {
    const id = (name && stringsOf(name)?.[0]?.replaceAll('.', '-')) ?? unknownText;
    const html = `<input type="text" name="${unknownText}" id="field-${id}${unknownText}">`;
    return textAt(html, from, true);
  },
};

function form(
  { positional: [name, fixed], named }: Arguments,
  from: Origin,
  { routes }: Globals,
): Value | undefined {
  const html = (text: string): Value => textAt(text, from, true);
  const caller = named.get('caller');
  const fields: Value = { kind: 'dict', entries: new Map([['field', fieldMacro]]) };
  const body =
    caller?.kind === 'macro' ? caller.call({ positional: [fields], named: new Map() }, from) : nothing;
  const listed = (value: Value | undefined): Value[] =>
    value?.kind === 'list' ? value.items.flatMap((item) => [item, html(' ')]) : [value ?? nothing];
  const given = named.get('attributes') ?? { kind: 'dict', entries: new Map<string, Value>() };
  const attributes =
    given.kind === 'dict'
      ? [...given.entries].flatMap(([key, value]) => [html(` ${key}="`), value, html('"')])
      : [html(` ${unknownMarkup}`)];
  const target = forEachName(name, from, (each) => {
    const route = routes.get(each);
    if (!route) return undefined;
    const method = /^(GET|POST)$/.test(route.method) ? '' : `&haxite-method=${route.method}`;
    const address = addressOfRoute(route, method ? undefined : namesIn(fixed)) + method;
    return html(` method="${route.method === 'GET' ? 'get' : 'post'}" action="${address}"`);
  });
  return joined([
    html('<form'),
    ...attributes,
    html(' class="'),
    ...listed(named.get('class')),
    html('" enctype="multipart/form-data"'),
    target ?? html(` action="/${unknownText}" method="${unknownText}"`),
    // The compiler reports a field that has no control, so this input stands for them all.
    html(`><input type="hidden" name="${unknownText}">`),
    body,
    html('</form>'),
  ]);
}

export function callGlobal(path: string, args: Arguments, from: Origin, globals: Globals): Value | undefined {
  const [first, second] = args.positional;
  if (path === 'form') return form(args, from, globals);
  // It writes no stylesheet and no id, which markup that is not known might.
  if (path === 'canonicalLinks') return nothing;
  if (path === 'asset')
    return forEachName(first, from, (name) =>
      Object.hasOwn(globals.manifest.files, name) ? textAt(assetPath(name), from, true) : undefined,
    );
  if (path !== 'url') return undefined;
  return forEachName(first, from, (name) => {
    const route = globals.routes.get(name);
    return route && textAt(addressOfRoute(route, namesIn(second)), from, true);
  });
}
