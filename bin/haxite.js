#!/usr/bin/env node
// These import the site's code in a process of their own, or not at all, and start sooner without tsx.
const needsNoCompiler = ['new', 'dev', 'check', 'types'];

// A site's code is TypeScript. A production install has no tsx, and there the commands work on the build.
try {
  if (!needsNoCompiler.includes(process.argv[2])) (await import('tsx/esm/api')).register();
} catch (error) {
  if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
}
await import('../lib/cli/main.js');
