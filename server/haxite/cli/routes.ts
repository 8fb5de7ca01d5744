import { inspect } from 'node:util';
import { loadSite } from '../app/load-site.js';
import { findProject } from '../app/project.js';
import type { Route } from '../dispatch/index.js';

/** The guards that a request meets, in order. Of several levels only the highest decides. */
function effectiveGuards({ guards, crossSite }: Route): string[] {
  const all = [...guards.beforeArguments, ...guards.withArguments, ...guards.afterArguments];
  const [highest] = all
    .filter(({ name }) => name === 'level')
    .sort((a, b) => Number(b.params[0]) - Number(a.params[0]));
  const shown = all
    .filter((guard) => guard.name !== 'level' || guard === highest)
    .map(
      ({ name, params }) =>
        `@${name}(${params.map((param) => inspect(param, { breakLength: Infinity })).join(', ')})`,
    );
  return crossSite ? ['(open to other sites)', ...shown] : shown;
}

export function routeTable(routes: readonly Route[]): string {
  const sorted = routes.toSorted((a, b) =>
    a.path < b.path ? -1 : a.path > b.path ? 1 : a.method.localeCompare(b.method),
  );
  const rows = [
    ['METHOD', 'PATH', 'NAME', 'GUARDS'],
    ...sorted.map((route) => [route.method, route.path, route.name, effectiveGuards(route).join(' ')]),
  ];
  const widths = [0, 1, 2].map((column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export async function routes({ openapi = false }: { openapi?: boolean }): Promise<void> {
  const project = findProject();
  const loaded = await loadSite(project);
  if (!openapi) return console.log(routeTable(loaded.routes));
  const { describeApi } = await import('../check/openapi/document.js');
  console.log(JSON.stringify(await describeApi(project, loaded), null, 2));
}
