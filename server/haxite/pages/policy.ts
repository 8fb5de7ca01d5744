// The rule for the Content-Security-Policy: a page has nothing that its own policy makes a browser refuse.
import { isElsewhere, readAddress } from './addresses.js';
import type { Link } from './links.js';
import { attributeOf, keywordOf, type Element, type Fault, type Page } from './page.js';
import type { Site } from './site.js';
import { couldBe, isKnown, knownStart, shown, unknownText } from './unknown.js';

const fallbacks: Record<string, string[]> = {
  'script-src-elem': ['script-src', 'default-src'],
  'script-src-attr': ['script-src', 'default-src'],
  'style-src-elem': ['style-src', 'default-src'],
  'style-src-attr': ['style-src', 'default-src'],
  'frame-src': ['child-src', 'default-src'],
  'form-action': [],
  'frame-ancestors': [],
  'base-uri': [],
};

const byElement: Record<string, string> = {
  script: 'script-src-elem',
  img: 'img-src',
  image: 'img-src',
  input: 'img-src',
  audio: 'media-src',
  video: 'media-src',
  source: 'media-src',
  track: 'media-src',
  iframe: 'frame-src',
  object: 'object-src',
  embed: 'object-src',
};
const byRelation: Record<string, string> = {
  stylesheet: 'style-src-elem',
  icon: 'img-src',
  manifest: 'manifest-src',
  modulepreload: 'script-src-elem',
};
const runnableType = /^(|module|importmap|speculationrules|(text|application)\/(java|ecma)script)$/;

/** The sources that govern a directive. Undefined means that anything is allowed. */
function sourcesFor(policy: string, directive: string): string[] | undefined {
  const all = policy.split(';').map((part) => part.trim().split(/\s+/));
  for (const name of [directive, ...(fallbacks[directive] ?? ['default-src'])]) {
    const found = all.find(([first]) => first?.toLowerCase() === name);
    if (found) return found.slice(1);
  }
  return undefined;
}

export const allowsOnlySelf = (policy: string, directive: string): boolean =>
  sourcesFor(policy, directive)?.join() === "'self'";

function matchesSource(source: string, address: string): boolean {
  const [, scheme = 'https', host = '', path = ''] =
    /^(?:([\w+.-]+):)?(?:\/\/([^/?#]*))?([^?#]*)/.exec(address) ?? [];
  const [, wantedScheme, wantedHost, wantedPath = ''] =
    /^(?:([a-z][\w+.-]*):(?:\/\/|$))?([^/]+)?(\/.*)?$/i.exec(source) ?? [];
  const schemes = wantedScheme ? [wantedScheme, `${wantedScheme}s`] : ['http', 'https'];
  if (source.startsWith("'") || !schemes.includes(scheme.toLowerCase())) return false;
  if (!wantedHost || wantedHost === '*' || !isKnown(host)) return true;
  if (
    !couldBe(
      wantedHost.toLowerCase().replaceAll('*', unknownText),
      host.toLowerCase() + (wantedHost.endsWith(':*') ? ':' : ''),
    )
  )
    return false;
  return (
    !wantedPath ||
    !isKnown(path) ||
    (wantedPath.endsWith('/') ? path.startsWith(wantedPath) : path === wantedPath)
  );
}

const blocked = (what: string, directive: string, remedy: string): string =>
  `The site's Content-Security-Policy blocks ${what}. ${remedy} ${directive.replace(/-(elem|attr)$/, '')} in contentSecurityPolicy.`;

/** Why the policy refuses to load an address, if it does. */
export function blockOf(
  policy: string | undefined,
  directive: string,
  text: string,
  origin?: string,
): string | undefined {
  const sources = policy === undefined ? undefined : sourcesFor(policy, directive);
  const address = text.trim();
  if (!sources || knownStart(address) === '' || /^(#|about:)/.test(address)) return undefined;
  const isOwn = !isElsewhere(address) || (origin !== undefined && address.startsWith(`${origin}/`));
  const allows = (source: string): boolean =>
    isOwn ? source === "'self'" || !/^'|^(data|blob):$/.test(source) : matchesSource(source, address);
  if (sources.some(allows)) return undefined;
  const what = isOwn ? address : (/^[^/]*\/\/[^/?#]*|^[^:]*:/.exec(address)?.[0] ?? address);
  return blocked(shown(what), directive, 'Allow it under');
}

export function directiveOf({ element, attribute: { name } }: Link): string | undefined {
  if (name === 'action' || name === 'formaction') return 'form-action';
  if (name.includes('hx-')) return 'connect-src';
  if (['poster', 'srcset', 'imagesrcset', 'style'].includes(name)) return 'img-src';
  if (element.name !== 'link')
    return Object.hasOwn(byElement, element.name) ? byElement[element.name] : undefined;
  const relations = keywordOf(element, 'rel')?.split(/\s+/) ?? [];
  return Object.entries(byRelation).find(([relation]) => relations.includes(relation))?.[1];
}

function allowsInline(policy: string, directive: string, element?: Element): boolean {
  const sources = sourcesFor(policy, directive);
  // Hashes are not compared, since a template's text is known only in part.
  if (!sources || sources.some((source) => source.startsWith(element ? "'sha" : "'unsafe-hashes")))
    return true;
  if (!sources.some((source) => /^'(nonce|sha)/.test(source))) return sources.includes("'unsafe-inline'");
  return element !== undefined && (element.isOpen || attributeOf(element, 'nonce') !== undefined);
}

function inlineFaults(policy: string, element: Element): Fault[] {
  const faults: Fault[] = [];
  function judge(at: number, what: string, directive: string, holder?: Element): void {
    const home = directive.startsWith('script') ? 'a script in assets/' : 'a file in styles/';
    if (!allowsInline(policy, directive, holder))
      faults.push({ at, message: blocked(what, directive, `Move it to ${home}, or change`) });
  }
  const { name, at, content } = element;
  const isRun =
    name === 'script' && runnableType.test(keywordOf(element, 'type') ?? '') && !attributeOf(element, 'src');
  if (content?.trim() && isRun) judge(at, 'this inline script', 'script-src-elem', element);
  if (content?.trim() && name === 'style') judge(at, 'this <style>', 'style-src-elem', element);
  for (const { name: key, value, start } of element.attributes.filter((each) => each.value.trim())) {
    if (key === 'style') judge(start, 'this style attribute', 'style-src-attr');
    else if (/^on[a-z]{3,}$/.test(key) && !name.includes('-')) judge(start, `"${key}"`, 'script-src-attr');
    else if (/^(href|action|formaction)$/.test(key) && /^\s*javascript:/i.test(value))
      judge(start, 'this javascript: address', 'script-src-elem');
  }
  const base = name === 'base' ? attributeOf(element, 'href') : undefined;
  const message = base && blockOf(policy, 'base-uri', base.value);
  return message ? [...faults, { at, message }] : faults;
}

export function policyFaults(page: Page, links: readonly Link[], site: Site): Fault[] {
  const { policy } = page;
  if (policy === undefined) return [];
  const loaded = links.flatMap((link): Fault[] => {
    const directive = directiveOf(link);
    if (!directive || attributeOf(link.element, 'nonce') || /^\s*javascript:/i.test(link.text)) return [];
    // A page of this site must also allow being framed.
    const isOwnFrame = directive === 'frame-src' && readAddress(link.text) !== undefined;
    const message =
      blockOf(policy, directive, link.text, site.origin) ??
      (isOwnFrame ? blockOf(policy, 'frame-ancestors', link.text) : undefined);
    return message ? [{ at: link.at, message }] : [];
  });
  const inline = page.elements.flatMap((element) => inlineFaults(policy, element));
  return [...loaded, ...inline].map((fault) => ({ ...fault, needsPage: true }));
}
