#!/usr/bin/env node
// A site's code is TypeScript. A production install has no tsx, and there the commands work on the build.
try {
  (await import('tsx/esm/api')).register();
} catch (error) {
  if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
}
await import('../lib/cli/main.js');
