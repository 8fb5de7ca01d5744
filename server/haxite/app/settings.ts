import type { Schema } from '../dispatch/index.js';
import { formatProblem, SiteError } from '../problems/problem.js';
import { configNames, readConfig, type Config } from './config.js';
import { dotEnvProblems, withDotEnv, type Environment } from './dot-env.js';
import { partsOf } from './parts.js';
import type { SiteDefinition } from './site.js';
import { readVariables } from './variables.js';

export interface Settings {
  config: Config;
  siteUrl: string | undefined;
  /** The values of each declared schema. */
  declared: Map<Schema, object | undefined>;
  warnings: string[];
}

/** Reads every variable of the server, the parts and the site, and names all the bad ones at once. */
export function readSettings(root: string, site: SiteDefinition, given: Environment = process.env): Settings {
  const environment = withDotEnv(root, given);
  const schemas = new Set([...partsOf(site), site].flatMap(({ env }) => env ?? []));
  const read = [...schemas].map((schema) => ({ schema, ...readVariables(schema, environment) }));
  const known = [...configNames, ...read.flatMap(({ names }) => names)];
  const problems = dotEnvProblems(root, known, environment);
  const said = (wanted: string): string[] =>
    problems
      .filter(({ severity }) => severity === wanted)
      .map((problem) => formatProblem({ ...problem, severity: 'error' }, root));

  const mistakes = [...said('error'), ...read.flatMap((variables) => variables.mistakes)];
  let config: Config | undefined;
  try {
    config = readConfig(root, given);
  } catch (error) {
    if (!(error instanceof SiteError)) throw error;
    mistakes.unshift(error.message);
  }
  // A doubtful line is often why a variable is refused.
  if (!config || mistakes.length > 0) throw new SiteError([...mistakes, ...said('warning')].join('\n'));
  return {
    config,
    siteUrl: environment['SITE_URL']?.trim() || undefined,
    declared: new Map(read.map(({ schema, values }) => [schema, values])),
    warnings: said('warning'),
  };
}
