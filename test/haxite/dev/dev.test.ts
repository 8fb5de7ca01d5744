import { once } from 'node:events';
import { renameSync } from 'node:fs';
import { get } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { json, text as textOf } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launchBrowser, logIn, openPage } from '../../support/browser.js';
import { tempFolder } from '../../support/folders.js';
import { haxite } from '../../support/processes.js';
import { full, needs } from '../../support/services.js';
import { copySite } from '../../support/copy-site.js';
import { editFile, startDev } from '../../support/dev.js';

const probes = `import { get, type Context } from 'haxite';

export class Probes {
  @get() word(c: Context) {
    return c.json('first');
  }
  @get() who(c: Context) {
    return c.json([c.request.ip, c.request.host]);
  }
  @get() fault(): never {
    throw new Error('no <such> luck');
  }
  @get() crash(c: Context) {
    setTimeout(() => JSON.parse('{'), 50);
    return c.json('soon');
  }
  @get() article(c: Context) {
    const body = '<a href="/abuot?<b>">About</a>' + '\\n<label for="' + c.lang + '">Name</label>';
    return c.send('<!doctype html><meta name="viewport" content="width=device-width">' + body, { type: 'text/html' });
  }
  @get() link(c: Context) {
    return c.send(c.app.absoluteUrl('about'));
  }
}
`;
const echo = `setup: ({ server }) => server.on('upgrade', (_, socket) => {
  socket.write('HTTP/1.1 101 Switching Protocols\\r\\n\\r\\n');
  socket.once('data', (data) => socket.end(data));
}),`;

const site = copySite();
const { root } = site;
const edit = (name, from, to) => editFile(root, name, from, to);
const soon = <T>(read: () => T) => expect.poll(read, { timeout: 50_000 });
let dev;

beforeAll(async () => {
  site.write({ 'server/site/probes.ts': probes });
  edit(
    'server/site/site.ts',
    'export class Site {',
    "import { Probes } from './probes.js';\n$&\n  probes = mount(Probes);",
  );
  edit('server/site/index.ts', 'routes:', `${echo} routes:`);
  dev = await startDev(root, { SESSION_STORE: 'memory', DATABASE_URL: 'sqlite::memory:' });
});
afterAll(() => dev?.stop());

describe.skipIf(!needs('chromium'))('in Chromium', { timeout: 120_000 }, () => {
  let browser, page;
  const text = () =>
    page
      .locator('body')
      .innerText()
      .catch(() => '');
  const panel = () => page.locator('haxite-errors aside');
  const style = (name) => page.locator('footer').evaluate((node, name) => getComputedStyle(node)[name], name);

  beforeAll(async () => {
    browser = await launchBrowser();
    page = await openPage(browser, dev.url);
    page.setDefaultTimeout(50_000);
    await logIn(page, 'admin', /password (\w+)/.exec(dev.output())![1]);
    await page.goto('/');
  });
  afterAll(() => browser?.close());

  test('an edited template shows by itself', async () => {
    edit('views/home.njk', '<h1>', '<h1>Edited: ');
    await soon(text).toContain('Edited: ');
  });

  test('an edited text shows by itself', async () => {
    edit('locales/texts.xml', 'Built with Haxite.', 'Built with care.');
    await soon(text).toContain('Built with care.');
  });

  test('an edited style is swapped in with no reload', async () => {
    await page.waitForLoadState();
    await page.evaluate('window.kept = true');
    edit('styles/site.module.scss', /$/, '.footer { letter-spacing: 3px; }\n.added { color: red; }\n');
    await soon(() => style('letterSpacing')).toBe('3px');
    await soon(() => page.locator('link[href^="/assets/site-"]').count()).toBe(1);
    expect(await page.evaluate('window.kept')).toBe(true);
    expect(page.complaints).toEqual([]);
  });

  test('a broken style shows over the page, which is left as it was once the style is mended', async () => {
    const { line, undo } = edit('styles/site.module.scss', 'letter-spacing: 3px', 'letter-spacing: $nothing');
    expect(await panel().innerText()).toMatch(
      new RegExp(`site.module.scss:${line}:[^]*> +${line} \\| .*\\$nothing`),
    );
    undo();
    await panel().waitFor({ state: 'detached' });
    expect(await page.evaluate('window.kept')).toBe(true);
  });

  test('an edited route shows by itself, and the developer stays signed in', async () => {
    const { undo } = edit('server/site/site.ts', "c.render('home')", "c.render('about')");
    await soon(text).toContain('About this site');
    undo();
    await soon(text).toContain('Edited: ');
    expect(await text()).toContain('Log out');
    expect(dev.output().match(/Sign in as admin/g)).toHaveLength(1);
  });

  test.each([
    ['views/home.njk', '<h1>', '{% if %}<h1>'],
    ['views/shell.njk', '<body>', '<body>{% endfor %}'],
    ['locales/texts.xml', 'with care.</en>', 'with care.</fr>'],
    ['assets/app.ts', 'const button =', 'const button = ='],
    ['server/site/probes.ts', "c.json('first')", "c.json('first' 'second')"],
  ])(
    'a broken %s shows with its place, here and in the terminal, until it is mended',
    async (file, from, to) => {
      const { line, undo } = edit(file, from, to);
      await soon(dev.output).toContain(`${file}:${line}:`);
      await soon(dev.output).toContain(to);
      // The page may be reloading by itself as well.
      await soon(() =>
        page.goto('/').then(
          (answer) => answer.status(),
          () => 0,
        ),
      ).toBe(500);
      await soon(text).toContain(`${file}:${line}:`);
      await soon(text).toContain(to);
      undo();
      await soon(text).toContain('Edited: ');
    },
  );

  test('what only the sent page shows is in the panel of that page alone', async () => {
    await page.goto('/probes/article');
    expect(await panel().innerText()).toMatch(/Nothing answers \/abuot[^]*no element with the id "en"/);
    await page.goto('/');
    await soon(text).toContain('Edited: ');
    expect(await panel().count()).toBe(0);
  });

  test('an error of haxite check shows over a page that still works, and new texts get their types', async () => {
    const { line } = edit('views/home.njk', 'Edited: ', 'Edited: {{ t.later }}');
    expect(await panel().innerText()).toContain(`views/home.njk:${line}:`);
    expect(await text()).toContain('Edited:');
    const seen = dev.output().length;
    site.write({ 'locales/later.xml': '<texts><t id="later"><en>At last</en></t></texts>' });
    await soon(text).toContain('At last');
    await soon(() => dev.output().slice(seen)).toContain('Checked: no errors');
    expect(await panel().count()).toBe(0);
  });
});

test('each page brings the report on its own HTML, as text', async () => {
  const pageAt = async (path) =>
    textOf((await once(get(dev.url + path, { headers: { accept: 'text/html' } }), 'response'))[0]);
  const [, report] = /data-report="([^"]*)"/.exec(await pageAt('/probes/article'));
  expect(report).toContain('page /probes/article:1:76: Nothing answers /abuot.');
  expect(report).toContain('/abuot?&amp;lt;b&amp;gt;');
  expect(await pageAt('/about')).not.toContain('data-report');
});

test('the visitor’s address and Host reach the site, and cannot be claimed', async () => {
  const headers = { host: 'shop.test:8080', 'x-haxite-dev-address': '127.0.0.9' };
  const [answer] = await once(
    get(`${dev.url}/probes/who`, { headers, localAddress: '127.0.0.2' }),
    'response',
  );
  expect(await json(answer)).toEqual(['127.0.0.2', 'shop.test:8080']);
});

test('an absolute address leads to the dev server', async () => {
  expect(await dev.page('/probes/link')).toBe(`${dev.url}/about`);
});

test('an upgraded connection reaches the site', async () => {
  const socket = connect(Number(new URL(dev.url).port), '127.0.0.1').setEncoding('utf8');
  socket.write('GET /live HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: echo\r\n\r\n');
  expect(await once(socket, 'data')).toEqual([expect.stringContaining('101')]);
  socket.write('ping');
  expect(await once(socket, 'data')).toEqual(['ping']);
});

test('no request fails while the site restarts', async () => {
  edit('server/site/probes.ts', "'first'", "'second'");
  const answers = new Set();
  for (let count = 0; count < 20_000 && !answers.has('"second"'); count++)
    answers.add(await dev.page('/probes/word'));
  answers.delete('"first"');
  expect([...answers]).toEqual(['"second"']);
});

test('an error in a handler shows its line, as text', async () => {
  const page = await dev.page('/probes/fault');
  expect(page).toMatch(/server\/site\/probes.ts:11:11: no &lt;such&gt; luck[^]*&gt; 11 \| +throw new Error/);
  await soon(dev.output).toContain("> 11 |     throw new Error('no <such> luck');");
});

test.runIf(full)('a crash shows its line, and a later request starts the site again', async () => {
  await dev.page('/probes/crash');
  await soon(() => dev.page('/probes/word')).toContain('server/site/probes.ts:14:');
  await soon(() => dev.page('/probes/word')).toBe('"second"');
});

test.runIf(full)('an import of a missing file shows its line, and making the file mends it', async () => {
  edit('server/site/probes.ts', /^/, "import './later.js';\n");
  await soon(() => dev.page('/probes/word')).toContain("> 1 | import './later.js';");
  site.write({ 'server/site/later.ts': 'export {};\n' });
  await soon(() => dev.page('/probes/word')).toBe('"second"');
});

test('a template in folders that appeared at once is followed', async () => {
  // As a branch switch does: the folders are there before the watcher hears of the first.
  const outside = tempFolder({ 'a/b/p.njk': 'as checked out' });
  site.write({ 'views/about.njk': '{% include "a/b/p.njk" ignore missing %}without' });
  await soon(() => dev.page('/about')).toMatch(/^without/);
  renameSync(join(outside, 'a'), join(root, 'views/a'));
  await soon(() => dev.page('/about')).toContain('as checked out');
  site.write({ 'views/a/b/p.njk': 'as edited' });
  await expect.poll(() => dev.page('/about'), { timeout: 10_000 }).toContain('as edited');
});

test.runIf(full)('a new file in public/ is served', async () => {
  site.write({ 'public/humans.txt': 'hello' });
  await soon(() => dev.page('/humans.txt')).toBe('hello');
});

test('a taken port gets a plain message', () => {
  const { port } = new URL(dev.url);
  expect(haxite(['dev'], { cwd: root, env: { PORT: port } })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(new RegExp(`^Cannot listen on port ${port} .* already in use.*\n$`)),
  });
});

test('it stops with 0, and leaves no process behind', async () => {
  expect(await dev.stop()).toBe(0);
});
