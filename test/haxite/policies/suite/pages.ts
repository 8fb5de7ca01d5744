import { expect, test } from 'vitest';
import { asJson } from '../../../support/site.js';
import { queriesOf } from '../../orm/sites.js';
import { Event, Ticket } from '../models.js';

export function pages(the) {
  const send = (url, json) => the.ours.visitor.request('POST', url, { json });

  test('a record in a path is found through the policy', async () => {
    const { ours, theirs } = the;
    const status = async (url) => (await ours.visitor.get(url, asJson)).status;
    expect([await status(`/events/${ours.event.id}`), await status(`/events/${theirs.event.id}`)]).toEqual([
      200, 404,
    ]);
    expect(await status(`/tickets/${ours.ticket.id}`)).toBe(200);
    await ours.ticket.update({ sold: true });
    expect([
      await status(`/tickets/${ours.ticket.id}`),
      await status(`/tickets/${theirs.ticket.id}`),
    ]).toEqual([403, 404]);
  });

  test('a template asks about many records with one query', async () => {
    const { event, visitor } = the.ours;
    let page;
    const show = () =>
      queriesOf(the.app.database, async () => (page = await visitor.get(`/events/${event.id}`)));
    const few = (await show()).filter((sql) => sql.includes('tickets'));
    for (const name of ['a', 'b', 'c']) await Ticket.create({ event, name, price: '1', sold: name === 'b' });
    expect((await show()).filter((sql) => sql.includes('tickets'))).toHaveLength(few.length);
    expect(page.text.trim()).toBe('true Ours seat:true a:true b:false c:true');
  });

  test('a form saves its record, its choices and its rows under the policy', async () => {
    const { ours, theirs } = the;
    const values = {
      organisation: ours.organisation.id,
      title: 'Fair',
      tickets: [{ name: 'a', price: '1' }],
    };
    expect((await send('/events/new', values)).json()).toMatchObject({ creatorId: ours.user.id });
    for (const choice of [{ organisation: theirs.organisation.id }, { venue: theirs.venue.id }])
      expect(Object.keys((await send('/events/new', { ...values, ...choice })).json().error.fields)).toEqual(
        Object.keys(choice),
      );

    await ours.ticket.update({ sold: true });
    for (const tickets of [[], [{ id: ours.ticket.id, name: 'cheap', price: '0' }]])
      expect((await send(`/events/${ours.event.id}`, { ...values, tickets })).status).toBe(403);
    expect(await Event.where({ title: 'Ours gala', 'tickets.name': 'Ours seat' } as never).count()).toBe(1);
    const untouched = [{ id: ours.ticket.id, name: 'Ours seat', price: '10' }];
    expect((await send(`/events/${ours.event.id}`, { ...values, tickets: untouched })).status).toBe(200);
  });
}
