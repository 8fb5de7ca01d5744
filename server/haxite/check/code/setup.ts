// Reads which routes a site's `setup` function adds, without running it.
import type { RouteFacts } from '../../pages/route-facts.js';
import {
  descendantsOf,
  isCall,
  isMember,
  nameOf,
  type Call,
  type Node,
  type Syntax,
} from '../../pages/syntax.js';
import { isKnown } from '../../pages/unknown.js';

export interface Setup {
  routes: RouteFacts[];
  /** Whether it may add others too. */
  isOpen: boolean;
}

const routeless = /^@fastify\/(compress|cookie|cors|etag|helmet|rate-limit|sensible|websocket)$/;
const harmless = /^(add(Hook|ContentTypeParser|Schema)|decorate\w*|setErrorHandler|log|haxite)$/;

function packageOf(plugin: Node | undefined, { nodes }: Syntax): string {
  const isIt = (node: Node): boolean =>
    node.type === 'ImportDeclaration' && node.specifiers.some(({ local }) => local.name === nameOf(plugin));
  const found = nodes.find(isIt);
  return found?.type === 'ImportDeclaration' ? found.source.value : '';
}

/** Gives nothing where the routes cannot be told. */
function routesOf(
  name: string,
  { arguments: [first, second] }: Call,
  syntax: Syntax,
): RouteFacts[] | undefined {
  const at = (node: Node | undefined, method: string, tail = ''): RouteFacts[] | undefined => {
    const paths = syntax.textsOf(node).map(({ text }) => text.replace(/\/$/, '') + tail);
    // Fastify's paths may also have patterns and optional parts.
    const isPlain = (path: string): boolean => isKnown(path) && /^(\/(:\w+|[^/:*(?]+))*(\/\*)?$/.test(path);
    return paths.length > 0 && paths.every(isPlain)
      ? paths.map((path) => ({ method, path: path || '/' }))
      : undefined;
  };
  if (/^(get|post|put|patch|delete|head|options)$/.test(name)) return at(first, name.toUpperCase());
  if (name === 'all') return at(first, '*');
  if (name === 'route') return at(syntax.property(first, 'url'), '*');
  if (name !== 'register') return undefined;
  return routeless.test(packageOf(first, syntax)) ? [] : at(syntax.property(second, 'prefix'), '*', '/*');
}

export function readSetup(given: Node, syntax: Syntax): Setup {
  const setup = syntax.resolve(given);
  if (!setup || !('params' in setup) || !('body' in setup)) return { routes: [], isOpen: true };
  const [parameter] = setup.params as Node[];
  if (parameter && parameter.type !== 'Identifier') return { routes: [], isOpen: true };

  const uses = descendantsOf(setup.body as Node).filter(
    (node) => node.type === 'Identifier' && node.name === parameter?.name,
  );
  const follow = (instance: Node): (RouteFacts[] | undefined)[] => {
    const member = syntax.parents.get(instance);
    if (!isMember(member)) return [undefined];
    const [name = '', call] = [nameOf(member), syntax.parents.get(member)];
    if (!isCall(call) || call.callee !== member) return [harmless.test(name) ? [] : undefined];
    // Each of these methods gives the instance again.
    const next = isMember(syntax.parents.get(call)) ? follow(call) : [];
    return [harmless.test(name) ? [] : routesOf(name, call, syntax), ...next];
  };
  const found = uses.flatMap(follow);
  return { routes: found.flatMap((routes) => routes ?? []), isOpen: found.includes(undefined) };
}
