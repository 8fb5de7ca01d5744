import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { Event, Note, Ticket } from '../haxite/policies/models.js';
import { clubs, fill } from '../haxite/policies/site.js';
import { accessibilityFaults, launchBrowser, openPage } from '../support/browser.js';
import { needs } from '../support/services.js';

describe.skipIf(!needs('chromium'))('a member of one organisation, in Chromium', () => {
  let app, browser, origin, page, ours, theirs;
  beforeAll(async () => {
    [app, browser] = await Promise.all([clubs({ script: true })(), launchBrowser()]);
    origin = await app.fastify.listen({ port: 0, host: '127.0.0.1' });
    page = await openPage(browser, origin);
  });
  afterAll(() => Promise.all([browser?.close(), app?.close()]));
  beforeEach(async () => {
    ({ ours, theirs } = await fill(app));
    await page
      .context()
      .addCookies([{ name: 'session', value: ours.visitor.cookies.get('session'), url: origin }]);
    await page.goto('/');
  });

  /** Runs the body of a function in the page, and gives its result or its error. */
  const run = (body: string) =>
    page.evaluate(
      `(async () => { ${body} })().catch(({ name, errors, status, fields }) => ({ name, errors, status, fields }))`,
    );

  test('a script’s requests keep the language of its page’s address', async () => {
    const refusal = async () => ((await run(`await sum({ first: 1, others: [] })`)) as any).fields.at.message;
    expect(await refusal()).toContain('required');
    await page.goto('/fr');
    expect(await refusal()).toContain('obligatoire');
  });

  test('a script adds, reads, changes and deletes a record', async () => {
    const id = await run(`
      const event = new Event({ organisationId: ${ours.organisation.id}, title: 'Fair', poster: new Uint8Array([1, 2]) });
      await Promise.all([event.save(), event.save()]);
      await event.update({ starts: new Date('2030-01-01T10:00Z') });
      return event.id;`);
    expect(await Event.where({ title: 'Fair' })).toMatchObject([
      { id, creatorId: ours.user.id, starts: new Date('2030-01-01T10:00Z') },
    ]);
    expect(
      await run(`
        const event = await Event.get(${id});
        const state = [event.slug, event.starts.getUTCFullYear(), [...event.poster], event.isNew, event.changed(), 'doorCode' in event];
        await event.delete();
        return [...state, await Event.get(${id})];`),
    ).toEqual(['fair', 2030, [1, 2], false, false, false, null]);
  });

  test('an invalid record is refused by field, with the errors that the server’s own code gets', async () => {
    const values = { title: 'x'.repeat(61) };
    const onServer = await ours.event.update(values).catch(({ errors }) => errors);
    expect(Object.keys(onServer)).toEqual(['title', 'slug']);
    const edit = (json) => run(`await (await Event.get(${ours.event.id})).update(${JSON.stringify(json)})`);
    expect(await edit(values)).toEqual({ name: 'ValidationError', errors: onServer });
    expect((await edit({ venueId: theirs.venue.id })).errors).toEqual({
      venueId: { message: 'haxite.model.notFound' },
    });
  });

  test('somebody else’s record cannot be read, saved or deleted, and a locked one only read', async () => {
    const copy = `Event.revive(${JSON.stringify(theirs.event)})`;
    expect(await run(`return Event.get(${theirs.event.id})`)).toBeNull();
    expect(await run(`await ${copy}.update({ title: 'Mine' })`)).toEqual({ name: 'MissingRowError' });
    expect(await run(`await ${copy}.delete()`)).toEqual({ name: 'MissingRowError' });
    await ours.ticket.update({ sold: true });
    expect(await run(`await (await Ticket.get(${ours.ticket.id})).update({ name: 'Mine' })`)).toEqual({
      name: 'NotAllowedError',
    });
    expect(await run(`await (await Event.get(${ours.event.id})).delete()`)).toEqual({
      name: 'RowInUseError',
    });
    expect([
      await Event.where({ title: 'Theirs gala' }).count(),
      await Ticket.where({ name: 'Mine' }).count(),
    ]).toEqual([1, 0]);
  });

  test('a conflicting edit is reported, with or without timestamps', async () => {
    for (const [model, key, field] of [
      ['Event', ours.event.id, 'title'],
      ['Note', `"${ours.note.code}"`, 'body'],
    ]) {
      const outcome = await run(`
        const [first, second] = [await ${model}.get(${key}), await ${model}.get(${key})];
        await first.update({ ${field}: 'First' });
        await first.update({ ${field}: 'Again' });
        await second.update({ ${field}: 'Second' });`);
      expect(outcome).toEqual({ name: 'ConflictError' });
    }
    expect([(await Event.get(ours.event.id))?.title, (await Note.get(ours.note.code))?.body]).toEqual([
      'Again',
      'Again',
    ]);
  });

  test('a record that the page was given is saved, and an edit made during a save is kept', async () => {
    const title = await run(`
      const event = Event.revive(${JSON.stringify(ours.event)});
      const saving = event.update({ seats: 5 });
      event.title = 'Later';
      await saving;
      await event.save();
      return event.title;`);
    expect([title, await Event.get(ours.event.id)]).toMatchObject(['Later', { title: 'Later', seats: 5 }]);
  });

  test('a script calls routes by name, and holds only those that it uses', async () => {
    expect(await run(`return sum({ first: 1, others: [2, 3], at: new Date(0) })`)).toEqual({
      sum: 6,
      at: '1970-01-01T00:00:00.000Z',
    });
    expect(await run(`return list({ limit: 5 })`)).toMatchObject({
      items: [{ title: 'Ours gala' }],
      after: null,
    });
    expect(await run(`return sum({ first: 1, others: ['x'] })`)).toMatchObject({
      name: 'RequestError',
      status: 422,
      fields: { at: { kind: 'missing' } },
    });
    expect(await run(`await Event.create({ title: 'x', tickets: [{ name: 'lost' }] })`)).toEqual({
      name: 'TypeError',
    });
    expect(await run(`await Stand.get([1, 1])`)).toEqual({ name: 'TypeError' });
    expect((await ours.visitor.get(app.assets.url('app.js', 'en'))).text).not.toContain('/db');
  });

  test('the admin edits children in a chosen time zone, and its pages are accessible', async () => {
    await page.goto('/db');
    await page.getByRole('link', { name: 'Time zone: UTC' }).click();
    const faults = await accessibilityFaults(page);
    await page.getByLabel('Show and type times in').selectOption('Europe/Paris');
    await page.getByRole('button', { name: 'Save' }).click();
    await page.goto(`/db/events/${ours.event.id}`);
    await page.getByLabel('Starts').fill('2030-07-01T20:30');
    await page.getByRole('button', { name: 'Add to Tickets' }).click();
    const row = page.getByRole('group', { name: 'New row' });
    await row.getByLabel('Name').fill('Child');
    await row.getByLabel('Name').press('Enter');
    await page.getByRole('alert').getByRole('link', { name: 'Tickets › New row › Price' }).waitFor();
    faults.push(...(await accessibilityFaults(page)));
    await row.getByLabel('Price').fill('4.5');
    await row.getByLabel('Price').press('Enter');
    await page.getByRole('status').waitFor();
    expect(await Event.with('tickets').get(ours.event.id)).toMatchObject({
      starts: new Date('2030-07-01T18:30Z'),
      tickets: [{ name: 'Ours seat' }, { name: 'Child', price: '4.50' }],
    });
    expect(faults).toEqual([]);
  });
});
