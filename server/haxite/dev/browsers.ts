import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname, join } from 'node:path';
import { transform } from 'esbuild';
import { formatProblem, type Problem } from '../problems/problem.js';
import { escapeHtml } from '../texts/escape-html.js';
import type { PageState } from './messages.js';
import { asText, excerptOf } from './problems.js';

const prefix = '/__haxite/';
const mostShown = 50;

type Files = Map<string, { type: string; body: string }>;

function isPageRequest({ headers }: IncomingMessage): boolean {
  const destination = headers['sec-fetch-dest'];
  if (destination === undefined) return headers.accept?.includes('text/html') ?? false;
  return destination === 'document' || destination === 'iframe';
}

function sectionsOf(problems: readonly Problem[], root: string, source?: string): string {
  const section = (problem: Problem): string =>
    `<section><h2>${escapeHtml(formatProblem(problem, root))}</h2>` +
    `<pre tabindex="0">${escapeHtml(excerptOf(problem, source))}</pre></section>`;
  return problems.slice(0, mostShown).map(section).join('');
}

/** Gives a page's script tag the report on that page, if it has an error. */
export function withFindings(script: string, problems: readonly Problem[], html: string): string {
  if (!problems.some(({ severity }) => severity === 'error')) return script;
  const rest = problems.length - mostShown;
  // The address of a page is no path of a file, so it is given a form that stays as it is.
  const placed = problems.map((problem) => ({ ...problem, file: problem.file && `page ${problem.file}` }));
  const sections = sectionsOf(placed, '', html) + (rest > 0 ? `<p>${rest} more are not shown.</p>` : '');
  const report = `<h1>On this page, as it was sent</h1>${sections}`;
  return script.replace('></script>', (end) => ` data-report="${escapeHtml(report)}"${end}`);
}

/** The open pages: gives them the reload script, and tells them of each change and mistake. */
export class Browsers {
  readonly #listeners = new Set<ServerResponse>();
  #version = randomUUID();
  #state: PageState = { version: undefined, sheets: [], report: '' };
  #reportText = '';

  private constructor(private readonly files: Files) {}

  static async open(): Promise<Browsers> {
    const read = (name: string): Promise<string> => readFile(join(import.meta.dirname, name), 'utf8');
    const { code } = await transform(await read(`client${extname(import.meta.filename)}`), { loader: 'ts' });
    return new Browsers(
      new Map([
        [`${prefix}client.js`, { type: 'text/javascript', body: code }],
        [`${prefix}report.css`, { type: 'text/css', body: await read('report.css') }],
      ]),
    );
  }

  /** The site runs. Pages swap their stylesheets, or else reload. */
  update(sheets: string[], reload: boolean): void {
    if (reload) this.#version = randomUUID();
    this.#publish({ version: this.#version, sheets, report: '' });
  }

  report(problems: Problem[], root: string, siteRuns: boolean): void {
    const rest = problems.length - mostShown;
    const report = sectionsOf(problems, root) + (rest > 0 ? `<p>${rest} more are in the terminal.</p>` : '');
    this.#reportText = asText(problems.slice(0, mostShown), root);
    this.#publish({ ...this.#state, version: siteRuns ? this.#version : undefined, report });
  }

  /** Answers a request for the script, its styles or its events, and tells whether it was one. */
  serve({ url = '' }: IncomingMessage, response: ServerResponse): boolean {
    const file = this.files.get(url);
    if (file) {
      response.writeHead(200, { 'content-type': `${file.type}; charset=utf-8`, 'cache-control': 'no-store' });
      response.end(file.body);
      return true;
    }
    if (url !== `${prefix}events`) return false;
    response.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' });
    response.write(`retry: 500\n${this.#event()}`);
    this.#listeners.add(response);
    response.once('close', () => this.#listeners.delete(response));
    return true;
  }

  /** The tag to add to the page that a request asks for. The site's policy allows no inline script. */
  scriptFor(request: IncomingMessage, version: string = this.#version): string | undefined {
    if (!isPageRequest(request)) return undefined;
    const facts = `data-version="${version}" data-method="${request.method}"`;
    return `<script type="module" src="${prefix}client.js" ${facts}></script>`;
  }

  /** Answers in place of a site that does not run. */
  sendFailure(request: IncomingMessage, response: ServerResponse): void {
    const script = this.scriptFor(request, 'failed');
    response.writeHead(500, {
      'content-type': `text/${script ? 'html' : 'plain'}; charset=utf-8`,
      'x-content-type-options': 'nosniff',
      'cache-control': 'no-store',
    });
    if (!script) return void response.end(`${this.#reportText}\n`);
    response.end(
      '<!doctype html><html lang="en"><head><meta charset="utf-8"><title>The site does not run</title>' +
        `<meta name="viewport" content="width=device-width"><link rel="stylesheet" href="${prefix}report.css">` +
        `${script}</head><body class="report"><h1>The site does not run</h1>` +
        `<p>This page reloads when the mistake is mended.</p><main>${this.#state.report}</main></body></html>`,
    );
  }

  #event(): string {
    return `data: ${JSON.stringify(this.#state)}\n\n`;
  }

  #publish(state: PageState): void {
    this.#state = state;
    for (const listener of this.#listeners) listener.write(this.#event());
  }
}
