import { fork, type ChildProcess, type StdioOptions } from 'node:child_process';
import { extname, join } from 'node:path';

/** Runs one of the framework's modules, by its path from here, in a process that can import TypeScript. */
export function forkModule(name: string, args: string[], cwd: string, stdio: StdioOptions): ChildProcess {
  const extension = extname(import.meta.filename);
  const conditions = extension === '.ts' ? ['--conditions=haxite-source'] : [];
  const execArgv = [...conditions, '--enable-source-maps', '--import', import.meta.resolve('tsx')];
  return fork(join(import.meta.dirname, name + extension), args, { cwd, execArgv, stdio });
}
