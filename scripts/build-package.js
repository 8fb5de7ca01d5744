// Builds the framework into lib/: JavaScript and types, with its templates, styles and texts beside them.
// It is also npm's `prepare`, which makes an install from a git URL work.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, rmSync } from 'node:fs';

const tsc = 'node_modules/typescript/bin/tsc';

// npm also prepares after a production install, and Docker installs before it copies the sources.
if (process.env.npm_lifecycle_event === 'prepare' && process.env.npm_command !== 'pack') {
  if (!existsSync(tsc) || !existsSync('server/haxite')) process.exit(0);
}
if (!existsSync(tsc)) {
  console.error('Building Haxite needs its development packages. Run "npm ci" first.');
  process.exit(1);
}

rmSync('lib', { recursive: true, force: true });
// This only emits: `haxite check` checks the framework together with the site, whose generated types it needs.
execFileSync(process.execPath, [tsc, '--project', 'tsconfig.package.json'], { stdio: 'inherit' });
cpSync('server/haxite', 'lib', { recursive: true, filter: (path) => !path.endsWith('.ts') });
