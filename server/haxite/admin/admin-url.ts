import type { Context } from './internal.js';

/** Like `c.url`, for the routes beside the current one. `admin.` or `db.` stands for whatever the site calls the mount. */
export function adminUrl(c: Context): Context['url'] {
  const mount = c.route?.mounting.name ?? '';
  return (name, ...args) => c.url((mount + name.slice(name.indexOf('.') + 1)) as typeof name, ...args);
}
