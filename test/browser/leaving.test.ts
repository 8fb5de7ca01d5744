import { once } from 'node:events';
import { createServer } from 'node:http';
import { get, post } from 'haxite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { launchBrowser, openPage } from '../support/browser.js';
import { needs } from '../support/services.js';
import { siteForTest } from '../support/site.js';

describe.skipIf(!needs('chromium'))('in Chromium', () => {
  test.each(['direct', 'onward'])(
    'a form that leads to another site (%s) takes the visitor there',
    async (action) => {
      const bank = createServer((request, response) => response.end(`Paying ${request.url}`)).listen(
        0,
        '127.0.0.1',
      );
      await once(bank, 'listening');
      onTestFinished(() => void bank.close());
      const address = `http://127.0.0.1:${bank.address().port}/pay?a=1&b='%22;`;
      let orders = 0;
      class Routes {
        @get() form(c) {
          return c.send(`<form method="post" action="/t/${action}"><button>Pay</button></form>`, {
            type: 'text/html',
          });
        }
        @get() @post() direct(c) {
          orders++;
          return c.redirect(address, { external: true });
        }
        @post() onward(c) {
          return c.redirect('/t/direct');
        }
      }
      const app = await siteForTest({ routes: Routes });
      const browser = await launchBrowser();
      onTestFinished(() => browser.close());
      const page = await openPage(browser, await app.fastify.listen({ port: 0, host: '127.0.0.1' }), {
        javaScriptEnabled: false,
      });
      await page.goto('/t/form');
      await page.getByRole('button').click();
      await page.waitForURL(new URL(address).href, { timeout: 10_000 });
      await page.goBack();
      expect([new URL(page.url()).pathname, orders]).toEqual(['/t/form', 1]);
      // A program still gets a plain redirect.
      expect((await app.visitor().post('/t/direct')).status).toBe(303);
    },
  );
});
