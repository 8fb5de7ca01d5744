// Installs the locked dependencies when they are missing, so that a fresh clone needs one command.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// npm writes this file last, so an install that was cut short does not count.
if (!existsSync('node_modules/.package-lock.json') || !existsSync('node_modules/tsx')) {
  console.log('Installing the dependencies. Where SQLite has to be compiled, this takes a few minutes.');
  const command = existsSync('package-lock.json') ? 'npm ci' : 'npm install';
  process.exit(spawnSync(`${command} --include=dev`, { shell: true, stdio: 'inherit' }).status ?? 1);
}
