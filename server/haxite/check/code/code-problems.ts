// The rules for what the site's code says about pages.
import { prefixClash } from '../../dispatch/routes/prefixes.js';
import { addressOfRoute, isElsewhere, linkFault, readAddress } from '../../pages/addresses.js';
import { fieldOf, lookUp } from '../../pages/route-facts.js';
import { shown, unknownText } from '../../pages/unknown.js';
import type { Place } from '../../problems/places.js';
import type { Finding } from '../../problems/problem.js';
import { didYouMean } from '../../problems/suggest.js';
import { addressFinding, gapAt, type PageSetting } from '../page-setting.js';
import { routeMark, type CodeFacts, type Redirect } from './read-code.js';

const looksLikeId = /^[a-z][\w-]*(\.[\w-]+)+$|^[a-z][a-z\d]*[A-Z]\w*$/;

/** One word in lower case is taken for an id only if it is nearly a text's id, or the run-together words that end one. */
function isNearId(word: string, ids: string[]): boolean {
  if (!/^[a-z]{5,}$/.test(word)) return false;
  const endings = ids.map((id) => id.slice(id.lastIndexOf('.') + 1)).filter((ending) => /[A-Z]/.test(ending));
  return didYouMean(word, [...ids, ...endings]) !== '';
}

/** `texts` has each text's id, with the names of its arguments. */
export function messageProblems(
  messages: CodeFacts['messages'],
  texts: ReadonlyMap<string, readonly string[]>,
): Finding[] {
  return messages.flatMap(({ id, kind, isPlain, ...place }): Finding[] => {
    const args = texts.get(id);
    const meant = args || /\s/.test(id) ? '' : didYouMean(id, texts.keys());
    if (kind === 'words') {
      if (!looksLikeId.test(id) || !(args ?? (meant || !/\.(com|org|net|\w?\w)$/.test(id)))) return [];
      const advice = args ? ` Write c.t.${id}.` : ` Give it a text from c.t.${meant}`;
      return [gapAt(place, `This is shown as it is, so visitors would see the id "${id}".${advice}`)];
    }
    const needed = args?.find((name) => !(kind === 'bound' && name === 'limit'));
    const isId = looksLikeId.test(id);
    if (args ? !needed : !isId && !isNearId(id, [...texts.keys()])) return [];
    const message = needed
      ? `The text "${id}" needs {${needed}}, which nothing gives it here.`
      : `There is no text "${id}", so visitors would see this id.${meant}`;
    return [{ ...gapAt(place, message), gap: !isPlain || kind === 'label' || !(args ?? isId) }];
  });
}

export function languageProblems(
  uses: readonly (Place & { tag: string })[],
  languages: readonly string[],
): Finding[] {
  return uses
    .filter(({ tag }) => tag !== '' && !languages.includes(tag))
    .map(({ tag, ...place }) =>
      gapAt(place, `The site has no language "${tag}". It has ${languages.join(', ')}.`),
    );
}

function redirectProblems(
  { text, mayLeave, keepsMethod, ...place }: Redirect,
  setting: PageSetting,
): Finding[] {
  const written = text
    .split(routeMark)
    .map((part, index) => {
      if (index % 2 === 0) return part;
      const [name, keys] = JSON.parse(part) as [string, string[]];
      const route = setting.routes.get(name);
      return route ? addressOfRoute(route, keys) : unknownText;
    })
    .join('');
  const address = readAddress(written);
  if (!address) {
    if (written.startsWith(unknownText) || (mayLeave && isElsewhere(written))) return [];
    const advice = isElsewhere(written) ? 'Add { external: true }.' : 'Start it with "/", or use c.url().';
    return [
      gapAt(place, `"${shown(written)}" is no path of this site, so the visitor is sent home. ${advice}`),
    ];
  }
  const found = setting.site.addresses.find(address, keepsMethod ? undefined : 'GET');
  const message = linkFault(found, address);
  return message ? [addressFinding(place, message, found.isUnanswered, setting)] : [];
}

function memberProblems({ code, description, handlerOf }: PageSetting): Finding[] {
  const blind = new Set([
    'rateLimit',
    'validPattern',
    'adminPage',
    ...code.flatMap(({ blindGuards }) => blindGuards),
  ]);
  return description.routes.flatMap((route) => {
    const place = handlerOf(route)?.member;
    if (!place || !route.guards.every((guard) => blind.has(guard))) return [];
    const message = `c.member throws for a guest, and nothing keeps guests from ${route.method} ${route.path}.`;
    return [gapAt(place, `${message} Add @level(1), or use c.user.`)];
  });
}

function signInProblems(setting: PageSetting): Finding[] {
  const { signInPath, routes } = setting.description;
  const place = setting.code.find((facts) => facts.signInPath)?.signInPath;
  const isNeeded =
    signInPath ?? routes.some(({ method, guards }) => method === 'GET' && guards.includes('level'));
  const address = readAddress(signInPath ?? '/login');
  if (!place || !isNeeded || !address) return [];
  const found = setting.site.addresses.find(address, 'GET');
  const fault = linkFault(found, address);
  if (!fault) return [];
  return [
    addressFinding(place, `Guests are sent to signInPath to sign in. ${fault}`, found.isUnanswered, setting),
  ];
}

/** These stop the site's start, so they are errors even without --strict. */
export function prefixProblems({ description, code }: PageSetting, languages: readonly string[]): Finding[] {
  const place = code.find((facts) => facts.signInPath)?.signInPath;
  return description.routes.flatMap((route) => {
    const clash = prefixClash(route.path, languages);
    if (!clash || !place) return [];
    return [{ ...gapAt(place, `${route.source} has the path ${route.path}, but ${clash}`), gap: false }];
  });
}

export const handlerProblems = (setting: PageSetting): Finding[] => [
  ...setting.code.flatMap(({ redirects }) => redirects.flatMap((each) => redirectProblems(each, setting))),
  ...memberProblems(setting),
  ...signInProblems(setting),
];

/**
 * Checks the fields that `c.invalid()` names. A name that is in no schema is right if the form's page reads it from
 * `errors`, and `agreed` lists those readings. `readsOf` gives the readings in the templates of a route.
 */
export function invalidFields(
  { description, handlerOf }: PageSetting,
  readsOf: (route: string) => (Place & { name: string })[],
): { findings: Finding[]; agreed: Place[] } {
  const agreed: Place[] = [];
  // A function that several routes share may name a field that only one of them has.
  const byPlace = new Map<string, Finding | undefined>();
  for (const route of description.routes) {
    const { method, path, name, form = name, shape = { fields: {}, open: true } } = route;
    for (const { field, ...place } of handlerOf(route)?.invalid ?? []) {
      const reads = [name, form].flatMap(readsOf).filter((read) => read.name === field);
      agreed.push(...reads);
      const isFree = field === '' || reads.length > 0 || Object.keys(shape.fields).length === 0;
      const { missing } = isFree || fieldOf(shape, field) ? {} : lookUp(shape, field.split('.'));
      const key = JSON.stringify(place);
      if (!missing) byPlace.set(key, undefined);
      else if (!byPlace.has(key)) {
        const message = `The schema of ${method} ${path} has no "${field}", so no field shows this message.`;
        byPlace.set(key, gapAt(place, message + didYouMean(missing.key, missing.known)));
      }
    }
  }
  return { findings: [...byPlace.values()].filter((finding) => finding !== undefined), agreed };
}
