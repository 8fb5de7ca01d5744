// The rules for what the site's code says about pages.
import { addressOfRoute, isElsewhere, linkFault, readAddress } from '../../pages/addresses.js';
import { lookUp } from '../../pages/route-facts.js';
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

/** `errorsReadBy` gives the names that the templates of a route read from `errors`. */
export function handlerProblems(setting: PageSetting, errorsReadBy: (route: string) => string[]): Finding[] {
  const { code, description, handlerOf } = setting;
  const blind = new Set([
    'rateLimit',
    'validPattern',
    'adminPage',
    ...code.flatMap(({ blindGuards }) => blindGuards),
  ]);
  const found = code.flatMap(({ redirects }) =>
    redirects.flatMap((redirect) => redirectProblems(redirect, setting)),
  );
  /** A function that several routes share may name a field that only one of them has. */
  const fields = new Map<string, Finding | undefined>();

  for (const route of description.routes) {
    const { member, invalid = [] } = handlerOf(route) ?? {};
    const label = `${route.method} ${route.path}`;
    if (member && route.guards.every((guard) => blind.has(guard)))
      found.push(
        gapAt(
          member,
          `c.member throws for a guest, and nothing keeps guests from ${label}. Add @level(1), or use c.user.`,
        ),
      );
    for (const { field, ...place } of invalid) {
      const { shape } = route;
      const isShown =
        field === '' ||
        !shape ||
        Object.keys(shape.fields).length === 0 ||
        Object.hasOwn(shape.fields, field);
      const { missing } = isShown ? {} : lookUp(shape, field.split('.'));
      const key = JSON.stringify(place);
      if (!missing || [route.name, route.form].some((name) => name && errorsReadBy(name).includes(field)))
        fields.set(key, undefined);
      else if (!fields.has(key)) {
        const meant = didYouMean(missing.key, missing.known);
        fields.set(
          key,
          gapAt(place, `The schema of ${label} has no "${field}", so no field shows this message.${meant}`),
        );
      }
    }
  }

  const place = code.find(({ signInPath }) => signInPath)?.signInPath;
  const { signInPath: given } = description;
  const isNeeded =
    given !== undefined ||
    description.routes.some(({ method, guards }) => method === 'GET' && guards.includes('level'));
  const address = place && isNeeded ? readAddress(given ?? '/login') : undefined;
  const destination = address && setting.site.addresses.find(address, 'GET');
  const fault = address && destination && linkFault(destination, address);
  if (place && fault)
    found.push(
      addressFinding(
        place,
        `Guests are sent to signInPath to sign in. ${fault}`,
        destination?.isUnanswered,
        setting,
      ),
    );
  return [...found, ...[...fields.values()].filter((finding) => finding !== undefined)];
}
