import { join } from 'node:path';
import { get } from 'haxite';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser, openPage } from '../support/browser.js';
import { tempFolder } from '../support/folders.js';
import { needs } from '../support/services.js';
import { siteForTest } from '../support/site.js';

class Pages {
  @get('/')
  home(c) {
    return c.render('page');
  }
}

test.skipIf(!needs('chromium'))(
  'an Arabic page keeps a Latin name and an English fallback in order',
  async () => {
    const root = tempFolder({
      'package.json': '{ "type": "module" }',
      'server/site/index.ts': '',
      'locales/en.json': JSON.stringify({ by: 'By {name}, {day, number}', hello: 'Hello, world!' }),
      'locales/ar.json': JSON.stringify({ by: 'بقلم {name}، {day, number} ديسمبر' }),
      'views/page.njk': `<!doctype html><html lang="{{ lang }}" dir="{{ dir }}">
      <p>{{ t.by({ name: 'Ann', day: 7 }) }}</p><p>{{ t.hello }}</p>`,
    });
    const app = await siteForTest({ folder: join(root, 'server/site'), site: Pages, parts: [] });
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await openPage(browser, await app.fastify.listen({ port: 0, host: '127.0.0.1' }), {
      locale: 'ar',
    });
    await page.goto('/');

    /** The characters of a paragraph that match, from left to right on the screen. */
    const onScreen = (index: number, pattern: RegExp) =>
      page
        .locator('p')
        .nth(index)
        .evaluate((paragraph, wanted) => {
          const text = (paragraph.firstElementChild ?? paragraph).firstChild!;
          const placed = [...text.textContent!.matchAll(wanted)].map((found) => {
            const range = new Range();
            range.setStart(text, found.index);
            range.setEnd(text, found.index + 1);
            return { character: found[0], x: range.getBoundingClientRect().x };
          });
          return placed
            .sort((a, b) => a.x - b.x)
            .map(({ character }) => character)
            .join('');
        }, pattern);
    expect(await onScreen(0, /[A-Za-z7٧]/g)).toMatch(/^[7٧]Ann$/);
    expect(await onScreen(1, /\S/g)).toBe('Hello,world!');
    expect(await page.locator(':lang(en)').textContent()).toBe('Hello, world!');
  },
);
