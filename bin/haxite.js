#!/usr/bin/env node
// These import the site's code in a process of their own, or not at all, and start sooner without tsx.
const needsNoCompiler = ['new', 'dev', 'check', 'types', '--version'];

if (!needsNoCompiler.includes(process.argv[2])) {
  // The framework is JavaScript already, and loads in half the time before tsx's hooks are in the way.
  await import('../lib/index.js');
  // A site's code is TypeScript. A production install has no tsx, and there the commands work on the build.
  try {
    (await import('tsx/esm/api')).register();
  } catch (error) {
    if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
  }
}
await import('../lib/cli/main.js');
