import { Session, type Runtime } from 'node:inspector/promises';
import { fileURLToPath } from 'node:url';
import type { Route } from '../dispatch/index.js';
import { routeFacts } from '../pages/route-facts.js';
import type { DescribedRoute } from './describe-site.js';

type Method = (...args: never[]) => unknown;

/** The method that answers a route, under the name of the class that has it, which may be a base class. */
function methodOf({ owner, source }: Route): { source: string; method: Method } {
  const name = source.slice(source.indexOf('.') + 1);
  let holder: object | null = owner;
  while (holder && !Object.hasOwn(holder, name)) holder = Object.getPrototypeOf(holder) as object | null;
  return {
    source: `${(holder ?? owner).constructor.name}.${name}`,
    method: Reflect.get(owner, name) as Method,
  };
}

/** Only the debugger knows which file a function is in. */
async function filesOf(methods: Method[]): Promise<Map<Method, string>> {
  const session = new Session();
  const urls = new Map<string, string>();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => urls.set(params.scriptId, params.url));
  await session.post('Debugger.enable');
  Reflect.set(globalThis, 'haxiteMethods', methods);
  const files = new Map<Method, string>();
  for (const [index, method] of methods.entries()) {
    const { result } = await session.post('Runtime.evaluate', { expression: `haxiteMethods[${index}]` });
    const { internalProperties = [] } = await session.post('Runtime.getProperties', {
      objectId: result.objectId ?? '',
    });
    const location: Runtime.RemoteObject | undefined = internalProperties.find(
      ({ name }) => name === '[[FunctionLocation]]',
    )?.value;
    const url = urls.get((location?.value as { scriptId?: string } | undefined)?.scriptId ?? '') ?? '';
    files.set(method, url.startsWith('file:') ? fileURLToPath(url) : url);
  }
  session.disconnect();
  return files;
}

export async function describeRoutes(routes: readonly Route[]): Promise<DescribedRoute[]> {
  const found = routes.map((route) => ({ route, ...methodOf(route) }));
  const lastOf = new Map(found.map(({ source, method }) => [source, method]));
  const shared = new Set(
    found.filter(({ source, method }) => lastOf.get(source) !== method).map(({ source }) => source),
  );
  const unclear = found.filter(({ source }) => shared.has(source)).map(({ method }) => method);
  const files = unclear.length > 0 ? await filesOf(unclear) : undefined;
  return found.map(({ route, source, method }) => ({
    ...routeFacts(route),
    name: route.name,
    source,
    file: files?.get(method),
    guards: Object.values(route.guards).flatMap((guards) => guards.map(({ name }) => name)),
  }));
}
