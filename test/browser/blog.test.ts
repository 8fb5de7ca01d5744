import { User } from 'haxite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { accessibilityFaults, launchBrowser, logIn, openPage } from '../support/browser.js';
import { needs } from '../support/services.js';
import { goodPassword, siteForTest } from '../support/site.js';

describe.skipIf(!needs('chromium'))('in Chromium', () => {
  test('a writer publishes a post, finds it by its tag and comments, on pages that pass axe-core', async () => {
    const app = await siteForTest();
    await User.register('writer', goodPassword, 5);
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await openPage(browser, await app.fastify.listen({ port: 0, host: '127.0.0.1' }));

    await page.goto('/blog/new');
    await logIn(page, 'writer', goodPassword);
    await page.getByLabel('Title').fill('Spring tides');
    await page.getByLabel('Text').fill('Twice a month.\n\nAt new and full moon.');
    await page.getByLabel('Tags').fill('sea, moon');
    const faults = await accessibilityFaults(page);
    await page.getByRole('button', { name: 'Publish' }).click();

    await page.getByRole('link', { name: 'moon' }).click();
    await page.getByRole('heading', { name: 'Posts tagged “moon”' }).waitFor();
    faults.push(...(await accessibilityFaults(page)));
    await page.getByRole('link', { name: 'Spring tides' }).click();
    await page.getByLabel('Your comment').fill('<b>Neap</b> next?');
    await page.getByRole('button', { name: 'Send' }).click();
    await page.getByRole('heading', { name: '1 comment' }).waitFor();
    expect(await page.getByText('<b>Neap</b> next?').isVisible()).toBe(true);
    expect([...faults, ...(await accessibilityFaults(page)), ...page.complaints]).toEqual([]);
  });
});
