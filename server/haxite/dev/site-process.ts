import type { ChildProcess } from 'node:child_process';
import type { SentPage } from '../pages/inspect.js';
import type { Problem } from '../problems/problem.js';
import { forkModule } from './fork.js';
import type { Findings, Order, Outcome } from './messages.js';
import { placeless } from './problems.js';

/** How long a process gets to finish its requests or its start before it is killed. */
const patienceMs = 3000;

/** The supervisor's end of a process that runs the site. */
export class SiteProcess {
  /** Called when the process ends by itself, between orders. */
  onCrash: (problems: Problem[]) => void = () => {};
  readonly #child: ChildProcess;
  readonly #loaded: Promise<unknown>;
  readonly #ended: Promise<Outcome>;
  #answer: ((outcome: Outcome) => void) | undefined;
  #stopped = false;
  #questions = 0;
  readonly #waiting = new Map<number, (found: Problem[]) => void>();

  constructor(root: string, scratchFolder: string, origin: string) {
    const child = forkModule('site-server', [scratchFolder, origin], {
      cwd: root,
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
      importsSite: true,
    });
    this.#child = child;
    this.#loaded = new Promise((loaded) => child.once('message', loaded));

    let lastWords: Problem[] | undefined;
    child.on('message', (outcome: Outcome | Findings | 'loaded') => {
      if (typeof outcome === 'object' && 'found' in outcome)
        return this.#waiting.get(outcome.id)?.(outcome.found);
      if (typeof outcome !== 'object' || !('port' in outcome || 'problems' in outcome)) return;
      if (this.#answer) this.#answer(outcome);
      else if ('problems' in outcome) lastWords = outcome.problems;
    });
    this.#ended = new Promise((ended) => {
      child.once('close', (code, signal) => {
        const message = `The site’s process ended with ${signal ?? `code ${code}`}. See the terminal.`;
        const problems = lastWords ?? [placeless(message)];
        if (!this.#stopped && !this.#answer) this.onCrash(problems);
        for (const answer of this.#waiting.values()) answer([]);
        ended({ problems });
      });
    });
  }

  get alive(): boolean {
    return this.#child.connected && !this.#stopped;
  }

  /** Gives one order at a time. */
  async order(order: Order): Promise<Outcome> {
    const answer = new Promise<Outcome>((resolve) => (this.#answer = resolve));
    // A send fails only when the process has ended, which `#ended` reports.
    void this.#loaded.then(() => this.#child.send(order, () => {}));
    const outcome = await Promise.race([answer, this.#ended]);
    this.#answer = undefined;
    return outcome;
  }

  /** Gives what is wrong on a page that this process has sent, or nothing if it ends first. */
  async inspect(page: SentPage): Promise<Problem[]> {
    if (!this.alive) return [];
    const id = ++this.#questions;
    const found = new Promise<Problem[]>((resolve) => this.#waiting.set(id, resolve));
    this.#child.send({ id, page }, () => {});
    return found.finally(() => this.#waiting.delete(id));
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#child.kill('SIGTERM');
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), patienceMs);
    await this.#ended;
    clearTimeout(timer);
  }
}
