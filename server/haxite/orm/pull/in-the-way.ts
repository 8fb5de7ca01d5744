import { SiteError } from '../../problems/problem.js';
import type { MigrationSet, Step } from '../migrations/steps.js';

const starterSteps =
  'For the blog of a new site, that is: server/site/models/post.ts, server/site/models/comment.ts, ' +
  'server/site/models/tag.ts, server/site/blog.ts, views/blog, locales/blog.xml, styles/blog.module.scss and ' +
  'test/site/blog.test.ts, and the lines that name the blog or its posts in server/site/site.ts, views/shell.njk ' +
  'and test/site/crawl.test.ts.';

/** The error for existing tables whose names a pending migration needs, with both ways to go on. */
export function tablesInTheWay(tables: readonly string[], sets: readonly MigrationSet[]): SiteError {
  const isTaken = (table: string): boolean =>
    tables.some((name) => name.toLowerCase() === table.toLowerCase());
  const isInTheWay = (step: Step): boolean =>
    'createTable' in step ? isTaken(step.createTable) : 'table' in step && isTaken(step.table);
  const files = sets
    .filter(({ source }) => source === 'site')
    .flatMap(({ migrations }) => migrations)
    .filter(({ migration }) => migration.some(isInTheWay))
    .map(({ name }) => `migrations/${name}.ts`);
  const renames = tables.map((name) => `alter table ${name} rename to old_${name}`);
  const lines = [
    `The database already has tables that a pending migration would create: ${tables.join(', ')}. Nothing was changed.`,
    files.length > 0 &&
      `To keep your tables as they are, delete ${files.join(' and ')}, the models of the tables made there, and the code that uses them.`,
    files.some((file) => file.endsWith('-blog.ts')) && starterSteps,
    `To keep the migration, rename your tables: ${renames.join('; ')}.`,
    'Then run "haxite db pull" again.',
  ];
  return new SiteError(lines.filter(Boolean).join('\n'));
}
