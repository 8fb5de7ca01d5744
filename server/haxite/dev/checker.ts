import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import type { Problem } from '../problems/problem.js';
import { forkModule } from './fork.js';
import { placeless } from './problems.js';

/** Runs `haxite check`, which also regenerates the types, and reports only on the files as they now are. */
export class Checker {
  #running: ChildProcess | undefined;
  #outdated = false;
  #wanted = false;

  constructor(
    private readonly root: string,
    private readonly report: (problems: Problem[]) => void,
  ) {}

  /** The files have changed: what is being checked no longer counts. */
  outdate(): void {
    this.#outdated = true;
    this.#wanted = false;
  }

  request(): void {
    this.#wanted = true;
    if (!this.#running) void this.#run();
  }

  stop(): void {
    this.outdate();
    this.#running?.kill();
  }

  async #run(): Promise<void> {
    while (this.#wanted) {
      this.#wanted = this.#outdated = false;
      const child = forkModule('../cli/main', ['check', '--json'], {
        cwd: this.root,
        stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
        importsSite: false,
      });
      this.#running = child;
      const [json, said] = await Promise.all([text(child.stdout!), text(child.stderr!), once(child, 'exit')]);
      if (!this.#outdated) this.report(readReport(json, said));
    }
    this.#running = undefined;
  }
}

function readReport(json: string, said: string): Problem[] {
  try {
    return JSON.parse(json) as Problem[];
  } catch {
    return [placeless(`"haxite check" could not run. ${said}`.trim())];
  }
}
