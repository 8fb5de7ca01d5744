import { expect, test } from 'vitest';
import { act, edit, formOf, idsOf, importCsv, notesOf, preview, textOf } from '../../admin/pages.js';
import { effects, Event, Member, Note, Organisation, Tag, Ticket, Venue } from '../models.js';

export function admin(the) {
  const get = (url) => the.ours.visitor.get(url);
  const root = async () => {
    const visitor = the.app.visitor();
    await visitor.signIn(await Member.create({ login: 'root', level: 10 }));
    return visitor;
  };

  test('lists and counts hold the member’s own rows, and a table that they cannot read is absent', async () => {
    expect(idsOf(await get('/db/events'))).toEqual([String(the.ours.event.id)]);
    expect(textOf(await get('/db/events'))).toContain('Events 1 row');
    const overview = await get('/db');
    expect(textOf(overview)).not.toMatch(/2 rows|Messages/);
    expect((await get('/db/messages')).status).toBe(403);
    expect(textOf(await (await root()).get('/db/events'))).toContain('Events 2 rows');
  });

  test('pages offer only what the policy allows', async () => {
    const { organisation, user, membership } = the.ours;
    const page = await get(`/db/organisations/${organisation.id}`);
    expect(Object.keys(formOf(page)).filter((name) => !name.startsWith('form-'))).toEqual(['name']);
    expect(page.text).not.toContain('/delete');
    expect((await get('/db/organisations')).text).not.toMatch(/organisations\/new|value="delete"/);
    expect((await get(`/db/memberships/${membership.id}`)).text).not.toContain('method="post"');
    expect(formOf(await get(`/db/users/${user.id}`))).not.toHaveProperty('password');
    for (const url of [
      '/db/organisations/new',
      '/db/memberships/import',
      `/db/memberships/${membership.id}/delete`,
    ])
      expect((await get(url)).status).toBe(403);
  });

  test('inputs that the form does not have are not written', async () => {
    const { organisation, user, visitor } = the.ours;
    await edit(visitor, `/db/organisations/${organisation.id}`, { name: 'New', plan: 'gold' });
    await edit(visitor, `/db/users/${user.id}`, {
      login: 'ada',
      password: 'plum harbour 47',
      disabled: 'true',
    });
    expect(await Organisation.get(organisation.id)).toMatchObject({ name: 'New', plan: 'free' });
    expect(await Member.get(user.id)).toMatchObject({ login: 'ada', disabled: false, passwordHash: '' });
  });

  test('a new row gets the policy’s defaults, and a hidden parent is refused by its field', async () => {
    const { ours, theirs } = the;
    const add = (organisationId) => edit(ours.visitor, '/db/events/new', { title: 'Fair', organisationId });
    expect(notesOf(await add(theirs.organisation.id), 'organisationId')).toContain('does not exist');
    await add(ours.organisation.id);
    expect(await Event.where({ title: 'Fair' })).toMatchObject([{ creatorId: ours.user.id }]);
  });

  test('a row that may only be read has no form, and no action starts on it', async () => {
    const { ticket, visitor } = the.ours;
    const form = formOf(await get(`/db/tickets/${ticket.id}`));
    expect(textOf(await visitor.post(`/db/tickets/${ticket.id}`, { ...form, sold: 'true' }))).toContain(
      'not allowed',
    );
    await ticket.update({ sold: true });
    expect((await get(`/db/tickets/${ticket.id}`)).text).not.toMatch(/method="post"|\/delete/);
    expect((await visitor.post(`/db/tickets/${ticket.id}`, { name: 'Mine' })).status).toBe(403);
    for (const action of ['refund', 'delete']) {
      const answer = await visitor.post('/db/tickets/actions', {
        action,
        ids: [ticket.id],
        confirmed: 'yes',
      });
      expect([answer.status, textOf(answer)]).toEqual([409, expect.stringContaining('not allowed')]);
    }
    expect([effects, await Ticket.count()]).toEqual([[], 2]);
  });

  test('a deletion that would reach hidden or locked rows is refused, and does not name them', async () => {
    const { ours, theirs } = the;
    const venue = await Venue.create({ name: 'shared' });
    const tag = await Tag.create({ name: 'shared', events: [theirs.event] });
    await theirs.event.update({ venue });
    await ours.ticket.update({ sold: true });
    for (const [table, { id }] of Object.entries({ venues: venue, tags: tag, events: ours.event })) {
      const asked = await get(`/db/${table}/${id}/delete`);
      expect(textOf(asked)).toContain('rows that you may not see or change');
      expect(asked.text).not.toContain('Theirs');
      expect(
        (await ours.visitor.post(`/db/${table}/actions`, { action: 'delete', ids: [id], confirmed: 'yes' }))
          .status,
      ).toBe(409);
    }
  });

  test('an import finds, names and writes only the member’s own rows', async () => {
    const { ours, theirs } = the;
    await importCsv(ours.visitor, 'events', 'organisation,title\nOurs club,Fair');
    expect(await Event.where({ title: 'Fair' })).toMatchObject([{ creatorId: ours.user.id }]);
    await importCsv(ours.visitor, 'venues', 'organisation,name\nOurs club,Barn');
    for (const [table, csv] of [
      ['venues', 'organisation,name\nTheirs club,x'],
      ['venues', `organisation,name\n${theirs.organisation.id},x`],
      ['venues', `id,name\n${theirs.venue.id},x`],
      ['tickets', `event,name,price,sold\n${ours.event.id},x,1,true`],
      ['events', `id,featured\n${ours.event.id},true`],
    ])
      expect((await preview(ours.visitor, table, csv)).text, csv).not.toContain('name="confirmed"');
  });

  test('the log holds changes to the rows that the member can see, and their own', async () => {
    const { ours, theirs } = the;
    const admin = await root();
    await edit(theirs.visitor, `/db/events/${theirs.event.id}`, { title: 'Theirs ball' });
    await edit(admin, `/db/events/${ours.event.id}`, {
      title: 'Ours ball',
      tags: [ours.tag.id, theirs.tag.id],
    });
    await act(ours.visitor, 'tickets', 'delete', [ours.ticket.id]);
    const log = textOf(await get('/db/haxite_audit'));
    expect(log).toMatch(/Deleted by Ours-login.*Ours seat.*Changed by root.*Ours ball/);
    expect(log).not.toContain('Theirs');
    expect(textOf(await admin.get('/db/haxite_audit'))).toMatch(/Theirs tag.*Theirs ball/);
  });

  test('a row’s history does not go back to when it, or its key, was another’s', async () => {
    const { ours, theirs } = the;
    const admin = await root();
    const path = `/db/venues/${theirs.venue.id}`;
    await edit(theirs.visitor, path, { name: 'Theirs barn' });
    await edit(admin, path, { name: 'Barn', organisationId: ours.organisation.id });
    await edit(admin, path, { name: 'Big barn' });
    expect(textOf(await get(path))).toMatch(/Changed by root.*Barn Big barn/);

    await act(theirs.visitor, 'notes', 'delete', [theirs.note.code]);
    await Note.create({ code: theirs.note.code, organisation: ours.organisation, body: 'Reused' });
    await edit(theirs.visitor, '/db/notes/new', {
      code: 'x',
      organisationId: theirs.organisation.id,
      body: 'Theirs too',
    });
    await Note.where({ code: 'x' }).delete();
    await edit(ours.visitor, '/db/notes/new', {
      code: 'x',
      organisationId: ours.organisation.id,
      body: 'Mine',
    });
    await edit(theirs.visitor, `/db/tags/${theirs.tag.id}`, { name: 'Theirs renamed' });
    await theirs.tag.delete();
    await Tag.create({ id: theirs.tag.id, name: 'Reused', created: new Date(Date.now() + 5) });
    for (const url of [
      path,
      `/db/notes/${theirs.note.code}`,
      '/db/notes/x',
      `/db/tags/${theirs.tag.id}`,
      '/db/haxite_audit',
    ])
      expect((await get(url)).text, url).not.toContain('Theirs');
  });

  test('the log is read on past many entries of others', async () => {
    const { ours, theirs } = the;
    await edit(ours.visitor, `/db/venues/${ours.venue.id}`, { name: 'Ours barn' });
    const rows = Array.from({ length: 600 }, (_, at) => `${theirs.organisation.id},Theirs ${at}`);
    await importCsv(theirs.visitor, 'venues', ['organisation,name', ...rows].join('\n'));
    const log = textOf(await get('/db/haxite_audit'));
    expect(log).toContain('Ours barn');
    expect(log).not.toMatch(/Theirs|Older/);
  });
}
