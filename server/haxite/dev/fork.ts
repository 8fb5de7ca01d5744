import { fork, type ChildProcess, type StdioOptions } from 'node:child_process';
import { extname, join } from 'node:path';

interface ForkOptions {
  cwd: string;
  stdio: StdioOptions;
  /** Whether the process imports the site's TypeScript. One that does not starts sooner. */
  importsSite: boolean;
}

/** Runs one of the framework's modules, by its path from here, in a process of its own. */
export function forkModule(
  name: string,
  args: string[],
  { cwd, stdio, importsSite }: ForkOptions,
): ChildProcess {
  const extension = extname(import.meta.filename);
  const fromSource = extension === '.ts';
  const execArgv = [
    ...(fromSource ? ['--conditions=haxite-source'] : []),
    ...(fromSource || importsSite ? ['--enable-source-maps', '--import', import.meta.resolve('tsx')] : []),
  ];
  return fork(join(import.meta.dirname, name + extension), args, { cwd, execArgv, stdio });
}
