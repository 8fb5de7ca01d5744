// A route's address from its arguments, for the server and for browser scripts alike.

export interface Address {
  name: string;
  path: string;
  pathParams: string[];
}

/** Matches `:name`, and a final `*`, in a path. */
export const pathParam = /:(\w+)|\*$/g;

type Values = Readonly<Record<string, unknown>>;

function encode(value: unknown): string {
  return encodeURIComponent((value instanceof Date ? value.toISOString() : String(value)).toWellFormed());
}

function fillPath(route: Address, args: Values): string {
  return route.path.replace(pathParam, (star, name: string = star) => {
    const value = args[name];
    const parts = name === '*' ? encode(value ?? '').split('%2F') : [encode(value ?? '')];
    // Browsers resolve "." and ".." away, encoded or not, and read a leading "//" as another site.
    if (
      parts.some((part) => part === '.' || part === '..') ||
      (parts[0] === '' && (name !== '*' || parts.length > 1))
    ) {
      throw new TypeError(
        `url("${route.name}") cannot put ${JSON.stringify(value)} in the path as "${name}".`,
      );
    }
    return parts.join('/');
  });
}

function query(route: Address, args: Values): string {
  let text = '';
  for (const name of Object.keys(args)) {
    const value = args[name];
    if (value === undefined || value === null || route.pathParams.includes(name)) continue;
    for (const item of Array.isArray(value) ? value : [value])
      text += `${text ? '&' : '?'}${encode(name)}=${encode(item)}`;
  }
  return text;
}

/** Arguments that are not in the path go in the query, unless the request has a body for them. */
export function addressOf(route: Address, args: Values | undefined, hasBody = false): string {
  const path = route.pathParams.length > 0 ? fillPath(route, args ?? {}) : route.path;
  return args && !hasBody ? path + query(route, args) : path;
}
