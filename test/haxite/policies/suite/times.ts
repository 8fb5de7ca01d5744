import { expect, test } from 'vitest';
import { edit, formOf, idsOf, notesOf, textOf } from '../../admin/pages.js';
import { Event } from '../models.js';

export function times(the) {
  const path = () => `/db/events/${the.ours.event.id}`;
  const choose = (zone) => the.ours.visitor.post('/db/haxite_zone', { zone });
  const stored = async () => (await Event.get(the.ours.event.id))?.starts?.toISOString();

  test('times are shown and typed in the chosen zone, and exported in UTC', async () => {
    const { visitor } = the.ours;
    await choose('Europe/Paris');
    await edit(visitor, path(), { starts: '2030-07-01T20:30:15.250' });
    expect(await stored()).toBe('2030-07-01T18:30:15.250Z');
    const page = await visitor.get(path());
    expect([formOf(page).starts, notesOf(page, 'starts')]).toEqual([
      ['2030-07-01T20:30:15.250'],
      'In Europe/Paris',
    ]);
    expect(textOf(page)).toMatch(/8:30:15.PM UTC\+2/);
    expect((await visitor.get('/db/events/export')).text).toContain('2030-07-01T18:30:15.250Z');
    await choose('America/St_Johns');
    expect(textOf(await visitor.get(path()))).toMatch(/4:00:15.PM UTC-2:30/);
    expect(formOf(await the.theirs.visitor.get(`/db/events/${the.theirs.event.id}`))['form-zone']).toEqual([
      'UTC',
    ]);
  });

  test('a form keeps the zone that it was shown in', async () => {
    await choose('Asia/Tokyo');
    const form = formOf(await the.ours.visitor.get(path()));
    await choose('UTC');
    await the.ours.visitor.post(path(), { ...form, starts: '2030-01-01T09:00' });
    expect(await stored()).toBe('2030-01-01T00:00:00.000Z');
  });

  test('a skipped time is refused, and a repeated one means the first but stays as it is when untouched', async () => {
    const { visitor, event } = the.ours;
    await choose('Europe/Paris');
    expect(notesOf(await edit(visitor, path(), { starts: '2030-03-31T02:30' }), 'starts')).toContain('clock');
    expect((await edit(visitor, path(), { starts: '2030-02-30T02:30' })).status).toBe(422);
    await edit(visitor, path(), { starts: '2030-10-27T02:30' });
    expect(await stored()).toBe('2030-10-27T00:30:00.000Z');
    await event.update({ starts: new Date('2030-10-27T01:30Z') });
    await edit(visitor, path(), { title: 'Ball' });
    expect(await stored()).toBe('2030-10-27T01:30:00.000Z');
  });

  test('a filter by day means that day in the zone, also where its midnight is skipped', async () => {
    const { visitor, event } = the.ours;
    const on = async (day) =>
      idsOf(await visitor.get(`/db/events?from.starts=${day}&to.starts=${day}`)).length;
    await event.update({ starts: new Date('2018-11-04T02:59:59.999Z') });
    expect([await on('2018-11-03'), await on('2018-11-04')]).toEqual([0, 1]);
    await choose('America/Sao_Paulo');
    expect([
      await on('2018-11-03'),
      await on('2018-11-04'),
      await on('0001-01-01'),
      await on('9999-12-31'),
    ]).toEqual([1, 0, 0, 0]);
  });

  test('an unknown zone is refused', async () => {
    expect((await choose('Mars/Olympus')).status).toBe(422);
  });
}
