import axe from 'axe-core';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { programs } from './services.js';

export function launchBrowser() {
  return chromium.launch({ executablePath: programs.chromium, args: ['--disable-gpu', '--disable-quic'] });
}

/** A page in a browser profile of its own. `complaints` collects script errors and CSP violations. */
export async function openPage(browser: Browser, baseURL: string, options: BrowserContextOptions = {}) {
  const page = await (await browser.newContext({ baseURL, locale: 'en-GB', ...options })).newPage();
  const complaints: string[] = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => {
    const isStatus =
      message.text().startsWith('Failed to load resource') && message.location().url === page.url();
    if (message.type() === 'error' && !isStatus && !/status of 4(03|22)/.test(message.text()))
      complaints.push(message.text());
  });
  return Object.assign(page, { complaints });
}

export async function logIn(page: Page, login: string, password: string) {
  if (new URL(page.url()).pathname !== '/login') await page.goto('/login');
  await page.locator('[name=login]').fill(login);
  await page.locator('[name=pass]').fill(password);
  await page.locator('[name=pass]').press('Enter');
  await page.getByRole('status').waitFor();
}

/** What axe-core finds on the current page, light and dark, and whether it overflows a phone's width. */
export async function accessibilityFaults(page: Page) {
  const faults: string[] = [];
  const viewport = page.viewportSize()!;
  await page.evaluate(axe.source);
  for (const [colorScheme, size] of [
    ['dark', { width: 360, height: 740 }],
    ['light', viewport],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(size);
    const { violations } = await page.evaluate<axe.AxeResults>('axe.run()');
    const where = `${page.url()} (${colorScheme})`;
    faults.push(
      ...violations.map(({ id, nodes }) => `${where}: ${id} at ${nodes.map((node) => node.html).join(', ')}`),
    );
    if (await page.evaluate('document.documentElement.scrollWidth > innerWidth'))
      faults.push(`${where}: scrolls sideways`);
  }
  return faults;
}
