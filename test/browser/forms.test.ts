import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openTickets, seed } from '../haxite/forms/site.js';
import { Event } from '../haxite/forms/tickets/server/site/models/event.js';
import { accessibilityFaults, launchBrowser, openPage } from '../support/browser.js';
import { needs } from '../support/services.js';

describe.skipIf(!needs('chromium'))('a form with every control, in French', () => {
  let app, browser, origin;
  beforeAll(async () => {
    [app, browser] = await Promise.all([openTickets(), launchBrowser()]);
    origin = await app.fastify.listen({ port: 0, host: '127.0.0.1' });
  });
  afterAll(() => Promise.all([browser?.close(), app?.close()]));

  /** What each control holds, and what a screen reader says after its label. */
  const stateOf = (page) =>
    page.locator('main form :is(input, select, textarea):visible').evaluateAll((inputs) =>
      inputs.map((input) => ({
        name: input.name.replace(/\d+/, 'n'),
        value: ['checkbox', 'radio'].includes(input.type) ? input.checked : input.value,
        error: document.getElementById(input.getAttribute('aria-describedby'))?.querySelector('[data-error]')
          ?.textContent,
      })),
    );

  /** axe needs scripts, so a page that was made without them is judged in a twin that has them. */
  async function faultsOf(page, javaScriptEnabled) {
    if (javaScriptEnabled) return accessibilityFaults(page);
    const twin = await openPage(browser, origin);
    const body = await page.content();
    await twin.route('**/twin', (route) => route.fulfill({ body, contentType: 'text/html; charset=utf-8' }));
    await twin.goto('/twin');
    return accessibilityFaults(twin);
  }

  test.each([true, false])(
    'fails, keeps all, and is then saved (JavaScript: %s)',
    async (javaScriptEnabled) => {
      const { hall, poetry } = await seed();
      const page = await openPage(browser, origin, { locale: 'fr-FR', javaScriptEnabled });
      let posts = 0;
      page.on('request', (request) => (posts += Number(request.method() === 'POST')));
      const field = (label) => page.getByLabel(label, { exact: true });
      const row = (number) => page.getByRole('group', { name: `Billets ${number}` });

      await page.goto('/events/new');
      const faults = await faultsOf(page, javaScriptEnabled);
      await field('Titre').fill(' ');
      for (const [index, [name, price]] of [
        ['Plein', '1 234,5'],
        ['De trop', '1'],
        ['Réduit', '-3'],
        ['Enfant', '4.25'],
      ].entries()) {
        await page.getByRole('button', { name: 'Ajouter une ligne' }).click();
        await expect
          .poll(() =>
            row(index + 1)
              .getByLabel('Nom')
              .and(page.locator(':focus'))
              .count(),
          )
          .toBe(1);
        await row(index + 1)
          .getByLabel('Nom')
          .fill(name);
        await row(index + 1)
          .getByLabel('Prix')
          .fill(price);
      }
      await row(2).getByRole('button', { name: 'Retirer cette ligne' }).click();
      await row(4).waitFor({ state: 'detached' });
      await page.waitForLoadState();
      expect(posts).toBe(javaScriptEnabled ? 0 : 5);

      await field('Résumé').fill('\nUn <b>soir</b>\nd’été');
      await field('Places').fill('120');
      await field('Cachet').fill('12,505');
      await field('Visible').uncheck();
      await field('Genre').selectOption({ label: 'Conférence' });
      await field('Adultes').check();
      await field('Ouverture des ventes').fill('2031-02-28');
      await field('Début').fill('2031-03-30T02:30');
      await field('Compléments').fill('{ "bar": true }');
      await field('Salle').selectOption({ label: 'Grande halle' });
      await field('Poésie').check();
      expect(await field('Salle').locator('option').allTextContents()).toEqual([
        'Choisir…',
        'Cave',
        'Grande halle',
      ]);
      const typed = await stateOf(page);
      const poster = { name: 'affiche.png', mimeType: 'image/png', buffer: Buffer.from([137, 80, 0, 255]) };
      const addSecrets = () =>
        field('Code de la porte')
          .fill('4711')
          .then(() => field('Affiche').setInputFiles(poster));
      await addSecrets();
      // Enter must save, and not press the first row's button.
      await field('Titre').press('Enter');

      await page.getByRole('alert').first().waitFor();
      const kept = await stateOf(page);
      expect(kept.map(({ name, value }) => [name, value])).toEqual(
        typed.map(({ name, value }) => [name, value]),
      );
      expect(kept.filter(({ error }) => error).map(({ value, error }) => [value, error])).toEqual([
        [' ', 'Donnez un titre à l’article.'],
        ['-3', 'Un prix ne peut pas être négatif.'],
        ['12,505', expect.stringContaining('2 après')],
        ['2031-03-30T02:30', 'Cette heure n’existe pas, car on passe alors à l’heure d’été.'],
      ]);
      expect(await page.getByRole('alert').count()).toBe(4);
      faults.push(...(await faultsOf(page, javaScriptEnabled)));
      expect(await Event.count()).toBe(0);

      await field('Titre').fill('Nuit blanche');
      await row(2).getByLabel('Prix').fill('3');
      await field('Cachet').fill('12,50');
      await field('Début').fill('2031-03-30T20:30');
      await addSecrets();
      await page.getByRole('button', { name: 'Enregistrer' }).click();
      await page.getByRole('status').waitFor();

      const [event] = await Event.with('tickets', 'topics');
      expect(event).toMatchObject({
        title: 'Nuit blanche',
        summary: '\nUn <b>soir</b>\nd’été',
        seats: 120,
        fee: '12.50',
        listed: false,
        kind: 'talk',
        audience: 'adults',
        day: '2031-02-28',
        starts: new Date('2031-03-30T18:30Z'),
        doorCode: '4711',
        extras: { bar: true },
        venueId: hall.id,
      });
      expect([...event.poster]).toEqual([...poster.buffer]);
      expect(event.topics.map(({ id }) => id)).toEqual([poetry.id]);
      expect(event.tickets.map(({ name, price }) => `${name} ${price}`)).toEqual([
        'Plein 1234.50',
        'Réduit 3.00',
        'Enfant 4.25',
      ]);
      expect(await row(1).getByLabel('Prix').inputValue()).toBe('1234,50');
      expect([...faults, ...(await faultsOf(page, javaScriptEnabled)), ...page.complaints]).toEqual([]);

      // Saved again untouched, it changes nothing.
      await Promise.all([
        page.waitForEvent('load'),
        page.getByRole('button', { name: 'Enregistrer' }).click(),
      ]);
      expect(await Event.with('tickets', 'topics').first()).toEqual(event);
      await page.getByRole('button', { name: 'Annuler l’événement' }).click();
      await page.waitForURL('**/events/new');
      expect(await Event.count()).toBe(0);
    },
  );
});
