// `import 'haxite/env'` loads the site's .env into `process.env`. A build's server/main.js starts with it, so that the
// site's files see the same variables at their top as they do in development.
import { dirname } from 'node:path';
import { loadDotEnv } from './app/dot-env.js';
import { findProject } from './app/project.js';
import { SiteError } from './problems/problem.js';

try {
  loadDotEnv(findProject(dirname(process.argv[1] ?? '.')).root);
} catch (error) {
  // `start` finds the site by itself, and reports a file that cannot be read.
  if (!(error instanceof SiteError)) throw error;
}
