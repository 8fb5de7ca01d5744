import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Comment } from '../../server/site/models/comment.js';
import { Post } from '../../server/site/models/post.js';
import { Tag } from '../../server/site/models/tag.js';
import { awkwardItems } from '../haxite/admin/awkward.js';
import { Item, Order, Shelf } from '../haxite/admin/models.js';
import { reset, workshop } from '../haxite/admin/site.js';
import { accessibilityFaults, launchBrowser, logIn, openPage } from '../support/browser.js';
import { needs } from '../support/services.js';
import { goodPassword, siteForTest } from '../support/site.js';

const csvFile = (text: string) => ({ name: 'rows.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });

describe.skipIf(!needs('chromium'))('the database manager in Chromium', () => {
  let browser;
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser?.close());

  async function visit(app, options = {}) {
    const url = await app.fastify.listen({ port: 0, host: '127.0.0.1' });
    const page = await openPage(browser, url, options);
    const go = (role: 'link' | 'button') => async (name: string) => {
      const control = page.getByRole('main').getByRole(role, { name, exact: true }).first();
      await Promise.all([page.waitForEvent('load'), control.click()]);
    };
    return { page, url, follow: go('link'), press: go('button'), close: () => page.context().close() };
  }

  async function visitBlog(options = {}) {
    const visitor = await visit(await siteForTest({ env: { ADMIN_PASSWORD: goodPassword } }), options);
    onTestFinished(visitor.close);
    await logIn(visitor.page, 'admin', goodPassword);
    return visitor;
  }

  async function visitWorkshop() {
    const app = await workshop()();
    onTestFinished(() => app.close());
    const { cookies } = await reset(app);
    const visitor = await visit(app);
    onTestFinished(visitor.close);
    await visitor.page
      .context()
      .addCookies([...cookies].map(([name, value]) => ({ name, value, url: visitor.url })));
    return visitor;
  }

  test('with no JavaScript, blog records are created, found, edited, related, exported, imported and deleted', async () => {
    const { page, follow, press } = await visitBlog({ javaScriptEnabled: false });
    const status = () => page.getByRole('status').textContent();
    const titles = () => page.locator('tbody th').allTextContents();
    await page.goto('/db');
    await follow('Add to Tags');
    await page.getByLabel('Name').fill('Release');
    await press('Save');

    await page.getByRole('banner').getByRole('link', { name: 'Posts' }).click();
    await follow('Add');
    await page.getByLabel('Author').selectOption({ label: 'admin' });
    await page.locator('[name=body]').fill('First line\nSecond line');
    await press('Save');
    expect(await page.locator('[aria-invalid]').getAttribute('name')).toBe('title');
    await page.locator('[name=title]').fill('Version 1');
    await press('Save and add another');
    await page.getByLabel('Author').selectOption({ label: 'admin' });
    await page.locator('[name=title]').fill('Plans');
    await page.keyboard.press('Enter');
    await page.getByText('“Plans” was created.').waitFor();

    await follow('Posts');
    await page.getByRole('searchbox').fill('second');
    await press('Search');
    expect(await titles()).toEqual(['Version 1']);
    await follow('Version 1');
    await page.locator('[name=title]').fill('Version 1.0');
    await page.getByLabel('Release').check();
    await press('Save');
    await follow('Add to Comments');
    await page.locator('[name=body]').fill('At last');
    await page.getByLabel('Author').selectOption({ label: 'admin' });
    await press('Save');
    const [post] = await Post.where({ title: 'Version 1.0' }).with('tags', 'comments');
    expect([post.body, post.tags[0].name, post.comments[0].body]).toEqual([
      'First line\nSecond line',
      'Release',
      'At last',
    ]);

    await page.goto('/db/posts');
    await page.getByText('Filters').click();
    await page.getByRole('combobox', { name: 'Tags' }).selectOption({ label: 'Release' });
    await press('Filter');
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: 'Export CSV' }).click(),
    ]);
    const csv = readFileSync(await download.path(), 'utf8');
    expect([download.suggestedFilename(), csv.includes('Plans')]).toEqual(['posts.csv', false]);

    await follow('Import');
    await page
      .getByLabel('CSV file')
      .setInputFiles(csvFile(`${csv.replace('1.0', '1.1')},Imported,,,${post.authorId},,\r\n`));
    await press('Preview');
    await press('Confirm the import');
    expect([await status(), await titles()]).toEqual([
      'The import is done: 1 added, 1 changed.',
      ['Imported', 'Plans', 'Version 1.1'],
    ]);

    await follow('Version 1.1');
    await follow('Delete');
    await page.getByRole('heading', { name: 'Also deleted: Comments' }).waitFor();
    await press('Delete');
    for (const title of ['Imported', 'Plans']) await page.getByLabel(`Select ${title}`).check();
    await press('Continue');
    await press('Delete');
    expect([await status(), await Post.count(), await Comment.count(), await Tag.count()]).toEqual([
      '2 rows were deleted.',
      0,
      0,
      1,
    ]);
    expect(page.complaints).toEqual([]);
  }, 120_000);

  test('a browser sends back every untouched value in a form that changes nothing', async () => {
    const { page, press } = await visitWorkshop();
    await Item.insertMany(awkwardItems as never);
    for (const { id } of await Item.all()) {
      await page.goto(`/db/items/${id}`);
      await press('Save');
      expect(await page.getByRole('status').textContent(), `row ${id}`).toBe('Nothing was changed.');
    }
  }, 120_000);

  test('every page passes axe-core, light and dark, fits a phone, and breaks no rule of the CSP', async () => {
    const { page, press, follow } = await visitWorkshop();
    await Shelf.insertMany(Array.from({ length: 120 }, (_, n) => ({ name: `Shelf ${n}` })));
    await Item.insertMany(awkwardItems.map((item) => ({ ...item, shelfId: 1 })) as never);
    await Order.create({ name: 'First', itemId: 1 });
    const faults: string[] = [];
    const inspect = async (path?: string) => {
      if (path) await page.goto(path);
      await page.evaluate('for (const details of document.querySelectorAll("details")) details.open = true');
      faults.push(...(await accessibilityFaults(page)));
    };
    for (const path of [
      '',
      '/items',
      '/shelves?after=4',
      '/labels',
      '/users/new',
      '/items/1/delete',
      '/shelves/1/delete',
    ])
      await inspect(`/db${path}`);

    await page.goto('/db/items/6');
    await page.getByLabel('Name', { exact: true }).fill('');
    await page.getByRole('searchbox').fill('Shelf 77');
    await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
    await page.getByLabel('Shelf', { exact: true }).selectOption({ label: 'Shelf 77' });
    await (await Item.get(6))!.update({ stock: 3 });
    await press('Save');
    await page.getByText('Saved meanwhile: 3').waitFor();
    await inspect();
    await press('Save');
    await page.getByText('An item needs a name.').waitFor();
    await inspect();

    await follow('Items');
    await follow('Import');
    await inspect();
    for (const [text, button] of [
      ['name,stock\na,many', 'Preview'],
      ['id,name\n1,Renamed\n,Added', 'Preview again'],
    ]) {
      await page.locator('[type=file]').setInputFiles(csvFile(text));
      await press(button);
      await inspect();
    }
    await press('Confirm the import');
    for (const path of ['/db/items/1', '/db/haxite_audit']) await inspect(path);
    expect([...faults, ...page.complaints.filter((text) => !text.includes('status of 409'))]).toEqual([]);
  }, 240_000);

  test('the blog’s pages pass too, in French', async () => {
    const { page } = await visitBlog({ locale: 'fr-FR' });
    const post = await Post.create({
      title: 'Été',
      body: 'Texte',
      authorId: 1,
      tags: [new Tag({ name: 'Saisons' })],
    });
    const faults: string[] = [];
    for (const path of ['/db/posts?is.author=1', `/db/posts/${post.id}`]) {
      expect((await page.goto(path))!.status()).toBe(200);
      faults.push(...(await accessibilityFaults(page)));
    }
    expect([...faults, ...page.complaints]).toEqual([]);
  }, 120_000);
});
