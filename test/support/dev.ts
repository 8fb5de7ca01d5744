import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { haxiteProgram } from './processes.js';
import { eventually } from './programs.js';

/** Replaces a part of a file. Gives the line that it was on, and the function that puts it back. */
export function editFile(root: string, name: string, from: string | RegExp, to: string) {
  const file = join(root, name);
  const before = readFileSync(file, 'utf8');
  const at = typeof from === 'string' ? before.indexOf(from) : before.search(from);
  if (at < 0) throw new Error(`${name} has no ${from}.`);
  writeFileSync(file, before.replace(from, to));
  return { line: before.slice(0, at).split('\n').length, undo: () => writeFileSync(file, before) };
}

/** Runs `haxite dev` on a free port, and waits until it prints its address. */
export async function startDev(cwd: string, env = {}, command = [haxiteProgram]) {
  const child = spawn(process.execPath, [...command, 'dev'], {
    cwd,
    env: { ...process.env, PORT: '0', ...env },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  // The pipes close only once the site's process, which shares them, has ended too.
  const closed = once(child, 'close');
  async function stop(signal: NodeJS.Signals = 'SIGTERM') {
    child.kill(signal);
    return (await closed)[0];
  }
  const url = await eventually(() => {
    const found = /The site is at (\S+)\//.exec(output)?.[1];
    if (found === undefined) throw new Error(`haxite dev did not start:\n${output}`);
    return found;
  }).catch(async (error) => {
    await stop();
    throw error;
  });
  return { url, stop, output: () => output, page: async (path: string) => (await fetch(url + path)).text() };
}
