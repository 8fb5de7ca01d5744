import { expect, test } from 'vitest';
import { edit, formOf, notesOf, textOf } from '../../admin/pages.js';
import { Event, Scan, Ticket } from '../models.js';

export function children(the) {
  const path = () => `/db/events/${the.ours.event.id}`;
  const send = (form) => the.ours.visitor.post(path(), form);
  const open = async () => formOf(await the.ours.visitor.get(path()));
  const withRow = async (form) => formOf(await send({ ...form, 'form-button': 'more-tickets' }));
  const tickets = async () =>
    (await Ticket.where({ eventId: the.ours.event.id }).orderBy('id')).map(
      ({ name, price }) => `${name} ${price}`,
    );

  test('a row and its children are saved together, and each change is logged', async () => {
    const form = await withRow(await withRow({ ...(await open()), 'tickets.0.price': '12.5' }));
    expect(await tickets()).toEqual(['Ours seat 10.00']);
    const saved = await send({ ...form, title: 'Ball', 'tickets.1.name': 'Child', 'tickets.1.price': '4' });
    expect(textOf(await the.ours.visitor.follow(saved))).toContain('“Ball” was saved');
    expect(await tickets()).toEqual(['Ours seat 12.50', 'Child 4.00']);
    expect(textOf(await the.ours.visitor.get('/db/haxite_audit'))).toMatch(
      /Created .*Child.*Changed .*Ours seat.*Changed .*Ball/,
    );
  });

  test('a new row takes children, and sending its form twice adds them once', async () => {
    const { visitor, organisation } = the.ours;
    const form = {
      ...formOf(await visitor.get('/db/events/new')),
      title: 'Fair',
      organisationId: organisation.id,
    };
    for (const _ of [1, 2])
      await visitor.post('/db/events/new', { ...form, 'tickets.0.name': 'Only', 'tickets.0.price': '3' });
    expect(await Event.where({ title: 'Fair' }).with('tickets')).toMatchObject([
      { tickets: [{ name: 'Only' }] },
    ]);
  });

  test('a form that was not touched changes nothing, whatever blank rows it has', async () => {
    expect(textOf(await the.ours.visitor.follow(send(await withRow(await open()))))).toContain(
      'Nothing was changed',
    );
  });

  test('every child’s errors are shown by its inputs, and nothing is saved', async () => {
    const form = await withRow(await withRow(await open()));
    const page = await send({
      ...form,
      title: 'Ball',
      'tickets.0.price': 'much',
      'tickets.1.name': 'Fine',
      'tickets.1.price': '1',
      'tickets.2.name': 'Fine',
      'tickets.2.price': '2',
    });
    expect([page.status, notesOf(page, 'tickets.0.price'), notesOf(page, 'tickets.2.name')]).toEqual([
      422,
      'This must be a number.',
      'This is already taken.',
    ]);
    expect(formOf(page)).toMatchObject({ title: ['Ball'], 'tickets.1.name': ['Fine'] });
    expect([await tickets(), (await Event.get(the.ours.event.id))?.title]).toEqual([
      ['Ours seat 10.00'],
      'Ours gala',
    ]);
  });

  test('a removed child frees its unique name for another', async () => {
    const form = await withRow(await open());
    await send({
      ...form,
      'tickets.0.form-remove': 'on',
      'tickets.1.name': 'Ours seat',
      'tickets.1.price': '1',
    });
    expect(await tickets()).toEqual(['Ours seat 1.00']);
  });

  test('a child whose deletion would reach other rows is not removed unasked', async () => {
    await Scan.create({ ticket: the.ours.ticket });
    const page = await send({ ...(await open()), 'tickets.0.form-remove': 'on' });
    expect([page.status, textOf(page), await Scan.count()]).toEqual([
      422,
      expect.stringContaining('Open its own page'),
      1,
    ]);
  });

  test('a child that someone has changed or deleted meanwhile is a conflict, which keeps what was typed', async () => {
    const form = { ...(await open()), 'tickets.0.name': 'Typed' };
    await the.ours.ticket.update({ price: '20' });
    const changed = await send(form);
    expect([changed.status, notesOf(changed, 'tickets.0.price')]).toEqual([409, 'Saved meanwhile: 20.00']);
    await the.ours.ticket.delete();
    const gone = await send(formOf(changed));
    expect([gone.status, textOf(gone)]).toEqual([409, expect.stringContaining('Someone deleted this row')]);
    await send(formOf(gone));
    expect(await tickets()).toEqual(['Typed 20.00']);
  });

  test('the form reaches no child of another parent, and none that the policy locks', async () => {
    const { ours, theirs } = the;
    const other = await Event.create({ organisation: ours.organisation, title: 'Other' });
    const sibling = await Ticket.create({ event: other, name: 'Sibling', price: '1' });
    const form = await open();
    await ours.ticket.update({ sold: true });
    expect(await open()).not.toHaveProperty(['tickets.0.form-row']);
    for (const { id } of [theirs.ticket, sibling, ours.ticket]) {
      for (const change of [{ 'tickets.0.name': 'Taken' }, { 'tickets.0.form-remove': 'on' }])
        await send({
          ...form,
          'haxite-form': '',
          'tickets.0.form-version': '',
          'tickets.0.form-row': id,
          ...change,
        });
    }
    expect((await Ticket.orderBy('id')).map(({ name }) => name)).toEqual([
      'Theirs seat',
      'Ours seat',
      'Sibling',
    ]);
  });

  test('of many children the first are shown, and the rest are left alone', async () => {
    const { event, visitor } = the.ours;
    await Ticket.insertMany(
      Array.from({ length: 24 }, (_, at) => ({ eventId: event.id, name: `n${at}`, price: '1' })),
    );
    expect(textOf(await visitor.get(path()))).toContain('Only the first 20 are shown');
    await edit(visitor, path(), { 'tickets.19.form-remove': 'on' });
    expect(await tickets()).toHaveLength(24);
  });
}
