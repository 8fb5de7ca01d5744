// Builds the framework into lib/: JavaScript and types, with its templates, styles and texts beside them.
import { execSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';

rmSync('lib', { recursive: true, force: true });
// This only emits: `haxite check` checks the framework together with the site, whose generated types it needs.
execSync('npx tsc --project tsconfig.package.json', { stdio: 'inherit' });
cpSync('server/haxite', 'lib', { recursive: true, filter: (path) => !path.endsWith('.ts') });
