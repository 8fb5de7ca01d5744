import { resolve } from 'node:path';

export const repoRoot = resolve(import.meta.dirname, '../..');
export const sharedFolder = resolve(repoRoot, '../shared');
/** This repository's site as a user has it, with its build in dist/. The global setup makes it. */
export const builtSite = resolve(repoRoot, '.haxite/tests/site');
