import { expect, test } from 'vitest';
import { Event, Member, Ticket, Venue } from '../models.js';

export function resources(the) {
  const send = (method, url, json?) => the.ours.visitor.request(method, `/api${url}`, { json });
  const reasonsOf = (answer) =>
    Object.fromEntries(
      Object.entries<any>(answer.json().error.fields).map(([name, { reason }]) => [name, reason?.message]),
    );

  test('a row is added, read, changed and deleted', async () => {
    const values = {
      organisationId: the.ours.organisation.id,
      title: 'Fair',
      starts: '2030-01-01T10:00:00.000Z',
      poster: 'AQI=',
    };
    const added = await send('POST', '/events', values);
    expect([added.status, added.json()]).toMatchObject([
      201,
      { ...values, slug: 'fair', creatorId: the.ours.user.id },
    ]);
    const url = `/events/${added.json().id}`;
    expect([added.location, (await send('GET', url)).json()]).toEqual([`/api${url}`, added.json()]);
    expect((await send('PATCH', url, { seats: 3, starts: null })).json()).toMatchObject({
      title: 'Fair',
      seats: 3,
      starts: null,
    });
    expect([(await send('DELETE', url)).status, (await send('GET', url)).status]).toEqual([204, 404]);
  });

  test('secret fields are never sent, written, filtered, sorted or compared', async () => {
    const { event, user } = the.ours;
    for (const url of ['/events', `/events/${event.id}`, '/haxite_users', `/haxite_users/${user.id}`])
      expect((await send('GET', url)).text).not.toMatch(/sesame|doorCode|passwordHash|loginKey/);
    expect((await send('GET', '/haxite_users?sort=loginKey')).status).toBe(422);
    expect((await send('GET', '/haxite_users?loginKey=nobody')).json().items).toHaveLength(1);
    for (const doorCode of ['sesame', 'other']) {
      expect(reasonsOf(await send('PATCH', `/events/${event.id}`, { doorCode }))).toEqual({
        doorCode: 'haxite.model.readOnly',
      });
      expect((await send('PATCH', `/events/${event.id}`, { $was: { doorCode } })).status).toBe(409);
    }
  });

  test('a relation that a hook has set is not sent, and even an admin cannot write the times', async () => {
    expect((await send('POST', '/messages', { body: 'Hello' })).json()).not.toHaveProperty('to');
    const admin = the.app.visitor();
    await admin.signIn(await Member.create({ login: 'root', level: 10 }));
    const json = { created: '2001-01-01T00:00:00Z' };
    expect((await admin.request('PATCH', `/api/tags/${the.ours.tag.id}`, { json })).status).toBe(422);
  });

  test('errors are by field, in words and as the model gave them', async () => {
    const url = `/events/${the.ours.event.id}`;
    const answer = await send('PATCH', url, { title: 'x'.repeat(61) });
    expect([answer.status, answer.json().error.fields.title]).toEqual([
      422,
      {
        kind: 'invalid',
        message: 'This must have at most 60 characters.',
        reason: { message: 'haxite.model.tooLong', args: { max: 60 } },
      },
    ]);
    for (const body of [
      { featured: true },
      { id: 5_000_000 },
      { created: '2001-01-01T00:00:00Z' },
      { titel: 'x' },
      { seats: 'many' },
      { seats: [1] },
      { title: null },
      { title: { a: 1 } },
      { poster: '*' },
      { starts: 'soon' },
      { tags: [1] },
    ]) {
      const refused = await send('PATCH', url, body);
      expect([refused.status, Object.keys(refused.json().error.fields)], refused.text).toEqual([
        422,
        Object.keys(body),
      ]);
    }
  });

  test('a whole row can be sent back, unless it has changed meanwhile', async () => {
    const url = `/events/${the.ours.event.id}`;
    const row = (await send('GET', url)).json();
    expect((await send('PATCH', url, { ...row, title: 'First' })).status).toBe(200);
    expect((await send('PATCH', url, { ...row, title: 'Second' })).status).toBe(409);
    expect((await Event.get(row.id))?.title).toBe('First');
  });

  test('of two edits from one reading, one is saved', async () => {
    const { code, body } = the.ours.note;
    const answers = await Promise.all(
      ['a', 'b', 'c'].map((text) => send('PATCH', `/notes/${code}`, { body: text, $was: { body } })),
    );
    expect(answers.map(({ status }) => status).sort((a, b) => a - b)).toEqual([200, 409, 409]);
  });

  test('refusals are JSON whatever the client accepts', async () => {
    const { ours, theirs } = the;
    await ours.ticket.update({ sold: true });
    const guest = the.app.visitor({ headers: { accept: 'text/html' } });
    const answers = [
      await guest.post('/api/events', { title: 'x' }),
      await guest.get(`/api/events/${ours.event.id}`),
      await send('GET', '/events/abc'),
      await send('DELETE', `/tickets/${theirs.ticket.id}`),
      await send('DELETE', `/tickets/${ours.ticket.id}`),
      await send('DELETE', `/events/${ours.event.id}`),
      await ours.visitor.request('DELETE', `/api/tags/${ours.tag.id}`, {
        headers: { origin: 'https://other.example' },
      }),
    ];
    expect(answers.map((answer) => answer.json().error.status)).toEqual([401, 404, 404, 404, 403, 409, 403]);
    expect(await Ticket.count()).toBe(2);
  });

  test('a list is filtered, sorted and paged, through ties and nulls', async () => {
    const { organisation } = the.ours;
    await Venue.insertMany(
      [1, 2, 3, 4, 5, 6].map((at) => ({ name: `v${at}`, organisationId: at % 2 ? null : organisation.id })),
    );
    async function names(query) {
      const found: string[] = [];
      for (let after = ''; after !== null;) {
        const page = (await send('GET', `/venues?limit=2&${query}&after=${after}`)).json();
        found.push(...page.items.map(({ name }) => name));
        after = page.after;
      }
      return found.join();
    }
    expect(await names('sort=id')).toBe('Ours hall,v1,v2,v3,v4,v5,v6');
    expect(await names('sort=-organisationId')).toBe('v6,v4,v2,Ours hall,v5,v3,v1');
    expect(await names(`organisationId=${organisation.id}`)).toBe('Ours hall,v2,v4,v6');
    expect(await names('organisationId=9007199254740991')).toBe('');
    for (const query of [
      'limit=101',
      'sort=name',
      'after=x',
      `after=${btoa('["a"]')}`,
      `after=${btoa('[null]')}`,
      'id=x',
    ])
      expect((await send('GET', `/venues?${query}`)).status, query).toBe(422);
  });
}
