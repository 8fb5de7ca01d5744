import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { accessibilityFaults, launchBrowser, logIn, openPage } from '../support/browser.js';
import { needs } from '../support/services.js';
import { goodPassword, openSite } from '../support/site.js';

describe.skipIf(!needs('chromium'))('in Chromium', () => {
  let app, url, browser;
  beforeAll(async () => {
    app = await openSite({ env: { ADMIN_PASSWORD: goodPassword } });
    url = await app.fastify.listen({ port: 0, host: '127.0.0.1' });
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser?.close();
    await app.close();
  });

  test('with no JavaScript, a visitor registers and is refused at /admin, and the admin ends their session', async () => {
    const ada = await openPage(browser, url, { javaScriptEnabled: false });
    await ada.goto('/register');
    await ada.getByLabel('Login').fill('ada');
    await ada.getByLabel('Password').fill(goodPassword);
    await ada.getByRole('button', { name: 'Create my account' }).click();
    expect(await ada.getByRole('status').textContent()).toBe('Welcome, ada!');

    await ada.getByRole('link', { name: 'About' }).click();
    await ada.getByRole('link', { name: 'Français' }).click();
    await ada.getByRole('heading', { name: 'À propos de ce site' }).waitFor();
    expect((await ada.goto('/admin')).status()).toBe(403);
    expect(await ada.locator('h1').textContent()).toBe('Accès refusé');

    const admin = await openPage(browser, url, { javaScriptEnabled: false });
    await admin.goto('/admin');
    await logIn(admin, 'admin', goodPassword);
    const users = () => admin.locator('tbody th > span:first-child').allTextContents();
    for (const [sort, order] of [
      ['user', ['ada', 'admin']],
      ['-user', ['admin', 'ada']],
    ]) {
      await admin.getByRole('link', { name: 'User', exact: true }).click();
      await admin.waitForURL(`/admin?sort=${String(sort)}`);
      expect(await users()).toEqual(order);
    }
    const row = admin.getByRole('row', { name: /^ada/ });
    await row.locator('summary').click();
    expect(await row.getByText('GET /setLang?lang=fr').isVisible()).toBe(true);
    await row.getByRole('button').click();
    await admin.getByText('The session was ended.').waitFor();
    expect(await users()).toEqual(['admin']);

    await ada.goto('/account');
    expect(ada.url()).toBe(`${url}/login`);
  });

  test('the browser script speaks the visitor’s language', async () => {
    const page = await openPage(browser, url, { locale: 'fr-FR' });
    await page.goto('/login');
    await page.getByRole('button', { name: 'Afficher' }).click();
    expect(await page.getByLabel('Mot de passe').getAttribute('type')).toBe('text');
  });

  test('every page passes axe-core, light and dark, fits a phone, and breaks no rule of the CSP', async () => {
    const page = await openPage(browser, url);
    const faults = [];
    const inspect = async (...paths) => {
      for (const path of paths) {
        await page.goto(path);
        faults.push(...(await accessibilityFaults(page)));
      }
    };
    await inspect('/', '/about', '/register', '/nowhere', '/setLang', '/login');
    await page.getByLabel('Login').fill('nobody');
    await page.getByLabel('Password').fill('wrong');
    await page.keyboard.press('Enter');
    await page.getByRole('alert').waitFor();
    faults.push(...(await accessibilityFaults(page)));
    await logIn(page, 'admin', goodPassword);
    await page.goto('/setLang?lang=fr');
    await inspect('/', '/about', '/account', '/admin');
    expect([...faults, ...page.complaints]).toEqual([]);
  });
});
