// Runs in the browser, on each page that `haxite dev` serves.
import type { PageState } from './messages.js';

const script = document.querySelector<HTMLElement>('script[src="/__haxite/client.js"]')!;
const { version, method, report: pageReport = '' } = script.dataset;
let events: EventSource | undefined;
let panel: HTMLElement | undefined;
let shownReport = '';

function reload(): void {
  events?.close();
  // Reloading would submit the form again.
  if (method === 'GET') location.reload();
  else location.replace(document.referrer || '/');
}

/** The old sheet stays until the new one has loaded, so that the page is never bare. */
function swapSheets(sheets: string[]): void {
  const unhashed = (address: string): string => address.replace(/-\w+\.css$/, '');
  for (const old of document.querySelectorAll<HTMLLinkElement>('link[rel=stylesheet]:not([data-replaced])')) {
    const address = old.getAttribute('href') ?? '';
    const sheet = sheets.find((each) => unhashed(each) === unhashed(address));
    if (sheet === undefined || sheet === address) continue;
    const link = old.cloneNode() as HTMLLinkElement;
    link.href = sheet;
    link.onload = link.onerror = () => old.remove();
    old.dataset['replaced'] = '';
    old.after(link);
  }
}

function showReport(report: string): void {
  if (report === shownReport) return;
  shownReport = report;
  if (version === 'failed') {
    document.querySelector('main')!.innerHTML = report;
    return;
  }
  panel?.remove();
  if (report === '') return;
  panel = document.body.appendChild(document.createElement('haxite-errors'));
  const shadow = panel.attachShadow({ mode: 'open' });
  shadow.innerHTML =
    '<link rel="stylesheet" href="/__haxite/report.css">' +
    `<aside class="report" role="alert" lang="en" dir="ltr"><button>Hide</button>${report}</aside>`;
  shadow.querySelector('button')!.onclick = () => panel?.remove();
}

function follow(state: PageState): void {
  if (state.version !== undefined && state.version !== version) return reload();
  swapSheets(state.sheets);
  showReport(state.report + pageReport);
}

/** A browser opens six connections to a site at most, so a hidden tab gives up its own and catches up later. */
function connect(): void {
  events?.close();
  if (document.hidden) return;
  events = new EventSource('/__haxite/events');
  events.onmessage = ({ data }: MessageEvent<string>) => follow(JSON.parse(data) as PageState);
}

document.addEventListener('visibilitychange', connect);
connect();
