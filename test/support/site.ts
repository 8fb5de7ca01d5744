import { mount } from 'haxite';
import { testSite } from 'haxite/testing';
import { onTestFinished } from 'vitest';
import site from '../../server/site/index.js';
import { Site } from '../../server/site/site.js';

export const asJson = { accept: 'application/json' };
export const asBrowser = { accept: 'text/html', 'sec-fetch-dest': 'document' };
export const goodPassword = 'plum harbour 47';

/** The repository's site, with `routes` mounted at /t or `site` in place of its routes, `declared` as its schema of variables, and its log in `logs`. */
export async function openSite({
  routes = class {},
  env = {},
  declared,
  limits,
  site: own,
  ...definition
}: any = {}) {
  class Extended extends Site {
    t = mount(routes);
  }
  const logs: string[] = [];
  const logTo = { write: (line) => logs.push(line) };
  const app = await testSite(
    { ...site, routes: own ?? Extended, env: declared, ...definition },
    { env, limits, logTo },
  );
  return Object.assign(app, { logs });
}

/** Like `openSite`, and closed when the test ends. */
export async function siteForTest(options?) {
  const app = await openSite(options);
  onTestFinished(() => app.close());
  return app;
}
