// Follows docs/parts.md and docs/scripts.md, in development and then from the build alone.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { blocksOf } from '../../docs/examples.js';
import { copySite } from '../../support/copy-site.js';
import { editFile } from '../../support/dev.js';
import { repoRoot } from '../../support/folders.js';
import { client, haxite, startServer } from '../../support/processes.js';
import { goodPassword } from '../../support/site.js';

const site = copySite();
const { root } = site;
const blocks = ['docs/parts.md', 'docs/scripts.md'].flatMap((page) =>
  blocksOf(page, readFileSync(join(repoRoot, page), 'utf8')),
);
const run = (command: string, options = {}) => haxite(command.split(' '), { cwd: root, ...options });

beforeAll(() => {
  site.write(Object.fromEntries(blocks.map(({ path, code }) => [path, code])));
  editFile(root, 'server/site/index.ts', 'notices]', 'notices, greetings]');
  editFile(root, 'server/site/index.ts', /^/, "import { greetings } from '../greetings/index.js';\n");
  editFile(root, 'server/site/site.ts', /^/, "console.error(`Shop: ${process.env['SHOP_NAME']}`);\n");
  site.write({ '.env': `SHOP_NAME=Tea\nNOTICES_SHOWN=2\nADMIN_PASSWORD="${goodPassword}"\n` });
});

describe('in development', () => {
  test('the part’s migration goes into its own folder, and the whole part has under 40 lines', () => {
    expect(run('db diff mine')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--part notices'),
    });
    expect(run('db diff create-notices --part notices').stdout).toMatch(
      /^Wrote server\/notices\/migrations\//,
    );
    const lines = readdirSync(join(root, 'server/notices'), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .flatMap(({ parentPath, name }) => readFileSync(join(parentPath, name), 'utf8').trimEnd().split('\n'));
    expect(lines.length).toBeLessThan(40);
  });

  test('a script renders with links to where the site listens, and sees .env from its top', () => {
    expect(run('run server/scripts/invite.ts ada', { env: { PORT: '4100' } })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('href="http://127.0.0.1:4100/account"'),
      stderr: 'Shop: Tea\n',
    });
  });

  test('the site builds under --strict', () => {
    const { status, stderr } = run('build --strict');
    expect(status, stderr).toBe(0);
  });
});

describe('from the build alone', () => {
  beforeAll(() => {
    for (const name of ['server', 'views', 'locales', 'styles', 'migrations', '.haxite'])
      rmSync(join(root, name), { recursive: true });
  });

  test('the console has the models, and awaits each line', () => {
    const input =
      "for (const text of ['one', 'two', '<three>'])\n  await Notice.create({ text });\nawait Notice.count()";
    expect(run('console', { input })).toMatchObject({ status: 0, stdout: '3\n' });
    expect(run('console', { input: 'await Notice.create({})' })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('text is required'),
    });
  });

  test('an admin sees the part’s page, with its text, table and variable, and a stranger does not', async () => {
    const { url, stop, output } = await startServer('dist/server/main.js', {}, root);
    onTestFinished(() => stop());
    expect(output()).toBe('Shop: Tea\n');
    const admin = client();
    expect((await admin.send(`${url}/admin/notices`)).headers.get('location')).toBe('/login');
    await admin.post(`${url}/login`, { login: 'admin', pass: goodPassword });
    const { text } = await admin.send(`${url}/admin/notices`, { headers: { 'accept-language': 'fr' } });
    expect(text).toContain('<a href="/admin/notices" aria-current="page">Derniers avis</a>');
    expect(text).toContain('<p>&lt;three&gt;</p><p>two</p>\n');
    expect((await admin.send(`${url}/db/notices`)).text).toContain('one');
  });

  test('a script renders a mail in French, with links from SITE_URL', () => {
    const env = { SITE_URL: 'https://tea.example/' };
    const { stdout } = run('run server/scripts/invite.ts <Zoé> fr', { env });
    expect(stdout).toMatch(/<p lang="fr">Bienvenue.*&lt;Zoé&gt;.*href="https:\/\/tea.example\/account"/);
    expect(run('run server/scripts/invite.ts bob')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('SITE_URL is not set'),
    });
  });

  test('a part’s command runs, and is listed', () => {
    expect(run('greetings show Ada --lang fr').stdout).toMatch(/^Bienvenue.*Ada/);
    expect(run('--help').stdout).toMatch(/^ {2}greetings +show$/m);
  });

  test('a bad variable stops the start by name', () => {
    expect(run('console', { env: { NOTICES_SHOWN: 'many' } })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('NOTICES_SHOWN is "many". It accepts a whole number.'),
    });
  });
});
