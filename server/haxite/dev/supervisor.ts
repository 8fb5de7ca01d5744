import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Project } from '../app/project.js';
import type { SentPage } from '../pages/inspect.js';
import type { Problem } from '../problems/problem.js';
import type { Browsers } from './browsers.js';
import { Checker } from './checker.js';
import type { Outcome, Styles } from './messages.js';
import { asText, print } from './problems.js';
import { SiteProcess } from './site-process.js';
import { larger, type Change } from './watch.js';

/** A failure that is in no file, such as a database that is down, is tried again by a request this much later. */
const retryMs = 2000;

/** Keeps the site's process, the terminal and the open pages in step with the files. */
export class Supervisor {
  readonly #root: string;
  readonly #checker: Checker;
  readonly #scratchFolder = mkdtempSync(join(tmpdir(), 'haxite-dev-'));
  #process: SiteProcess | undefined;
  /** The next process, which has the framework loaded already. */
  #spare: SiteProcess | undefined;
  #running: { port: number; styles: Styles } | undefined;
  #failure: Problem[] = [];
  #retryAt = Infinity;
  #checkFailed = false;
  /** What has changed since the last update that worked. */
  #owed: Change | undefined;
  #pending: Change | undefined;
  #updating: Promise<void> | undefined;
  #stopped = false;
  #origin = '';

  constructor(
    { root }: Project,
    private readonly browsers: Browsers,
  ) {
    this.#root = root;
    this.#checker = new Checker(root, (problems) => this.#showCheck(problems));
  }

  /** Starts the site once the files are watched, so that no edit falls between the two. */
  start(watching: Promise<unknown>, origin: string): void {
    this.#origin = origin;
    this.#pending = 'code';
    this.#updating = watching.then(
      () => this.#catchUp(),
      () => {},
    );
  }

  apply(change: Change): void {
    this.#pending = larger(this.#pending, change);
    this.#retryAt = Infinity;
    this.#checker.outdate();
    // Code that never finishes loading must not keep its own mending waiting.
    if (this.#updating && isCode(change)) void this.#process?.stop();
    this.#updating ??= this.#catchUp();
  }

  /** Waits for any update. Gives the site's port, or nothing while a mistake stops the site. */
  async port(): Promise<number | undefined> {
    if (!this.#updating && Date.now() > this.#retryAt) this.apply('code');
    await this.#updating;
    return this.#failure.length > 0 ? undefined : this.#running?.port;
  }

  async inspect(page: SentPage): Promise<Problem[]> {
    return (await this.#process?.inspect(page)) ?? [];
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#checker.stop();
    await Promise.all([this.#process?.stop(), this.#spare?.stop()]);
    rmSync(this.#scratchFolder, { recursive: true, force: true });
  }

  #fork(): SiteProcess {
    return new SiteProcess(this.#root, this.#scratchFolder, this.#origin);
  }

  async #catchUp(): Promise<void> {
    while (this.#pending) {
      const change = this.#pending;
      const started = performance.now();
      this.#pending = undefined;
      this.#owed = larger(this.#owed, change);
      const outcome = await this.#update(change);
      if (!outcome || this.#stopped) return;
      if (!this.#pending) this.#settle(outcome, Math.round(performance.now() - started));
    }
    this.#updating = undefined;
    this.#spare ??= this.#fork();
    this.#checker.request();
  }

  async #update(change: Change): Promise<Outcome | undefined> {
    if (!isCode(change) && this.#process?.alive) return this.#process.order('reload');
    const spare = this.#spare?.alive && change !== 'framework' ? this.#spare : undefined;
    await Promise.all([this.#process?.stop(), spare ? undefined : this.#spare?.stop()]);
    if (this.#stopped) return undefined;
    this.#spare = undefined;
    const next = (this.#process = spare ?? this.#fork());
    next.onCrash = (problems) => {
      this.#fail(problems);
      this.#retryAt = Date.now() + retryMs;
    };
    const outcome = await next.order('start');
    if ('problems' in outcome) await next.stop();
    return outcome;
  }

  #settle(outcome: Outcome, ms: number): void {
    if ('problems' in outcome) return this.#fail(outcome.problems);
    // A class that a template was missing needs new markup as well.
    const mayMendMarkup = this.#checkFailed && outcome.styles.classes !== this.#running?.styles.classes;
    const swap = this.#owed === 'styles' && !mayMendMarkup;
    if (this.#running || this.#failure.length > 0) console.log(`Updated in ${ms} ms.`);
    this.#running = outcome;
    this.#failure = [];
    this.#owed = undefined;
    this.browsers.update(outcome.styles.sheets, !swap);
  }

  #fail(problems: Problem[]): void {
    if (this.#stopped) return;
    this.#failure = problems;
    print(asText(problems, this.#root));
    this.browsers.report(problems, this.#root, false);
  }

  #showCheck(found: Problem[]): void {
    const isShown = ({ file, line }: Problem): boolean =>
      this.#failure.some((other) => other.file === file && other.line === line);
    const errors = found.filter(({ severity }) => severity === 'error');
    const warnings = found.length - errors.length;
    const fresh = errors.filter((error) => !isShown(error));
    if (fresh.length > 0) print(asText(fresh, this.#root));
    else if (errors.length === 0 && this.#failure.length === 0) {
      const rest = warnings > 0 ? `, and ${warnings} warning(s) that "haxite check" lists` : '';
      console.log(`Checked: no errors${rest}.`);
    }
    this.#checkFailed = errors.length > 0;
    if (this.#failure.length > 0 && !this.#checkFailed) this.#retryAt = Date.now() + retryMs;
    this.browsers.report([...this.#failure, ...fresh], this.#root, this.#failure.length === 0);
  }
}

function isCode(change: Change): boolean {
  return change === 'code' || change === 'framework';
}
