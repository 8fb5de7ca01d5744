import { expect, test } from 'vitest';
import { asJson } from '../../../support/site.js';
import { Item, Key, Label, Member, Part, Shelf, Team, Vault } from '../models.js';
import { act, edit, formOf, importCsv, notesOf, preview, textOf } from '../pages.js';
import { signedIn } from '../site.js';

export function levels(the) {
  const everyone = async () =>
    (await Member.orderBy('id')).map(({ login, level, disabled }) => `${login} ${level} ${disabled}`);

  test('nobody grants a level above their own', async () => {
    const { id } = await Member.create({ login: 'ada', level: 6 });
    const before = await everyone();
    for (const path of [`/db/users/${id}`, `/db/users/${the.admin.user.id}`])
      expect(notesOf(await edit(the.admin, path, { level: 11 }), 'level')).toContain('above your own');
    expect(
      (await edit(the.admin, '/db/users/new', { login: 'x', password: 'plum harbour 47', level: 11 })).status,
    ).toBe(422);
    expect(textOf(await act(the.admin, 'users', 'promote', [id]))).toContain('above your own');
    for (const csv of [`id,level\n${id},11`, 'login,level\nx,11'])
      expect(textOf(await preview(the.admin, 'users', csv))).toContain('2 Level You cannot grant');
    expect(await everyone()).toEqual(before);
    expect((await edit(the.admin, `/db/users/${id}`, { level: 10 })).status).toBe(303);
  });

  test('a model’s hook cannot raise a level above that of the admin who saves', async () => {
    const { id } = await Member.create({ login: 'ada' });
    const before = await everyone();
    expect(notesOf(await edit(the.admin, `/db/users/${id}`, { login: 'climber' }), 'level')).toContain(
      'above your own',
    );
    expect(await everyone()).toEqual(before);
  });

  test('nobody changes a higher user, directly or through a relation', async () => {
    const [owned, joined, shelf] = [
      await Team.create({ name: 'a' }),
      await Team.create({ name: 'b' }),
      await Shelf.create({ name: 's' }),
    ];
    const root = await Member.create({ login: 'root', level: 20, team: owned, shelf, teams: [joined] });
    const path = `/db/users/${root.id}`;
    expect((await the.admin.get(path)).text).not.toContain('<form');
    expect((await the.admin.post(path, { level: 1 })).status).toBe(403);
    for (const page of [
      await act(the.admin, 'users', 'delete', [root.id]),
      await act(the.admin, 'users', 'disable', [root.id]),
      await preview(the.admin, 'users', `id,level\n${root.id},1`),
      await act(the.admin, 'teams', 'delete', [owned.id]),
      await act(the.admin, 'teams', 'delete', [joined.id]),
      await act(the.admin, 'shelves', 'delete', [shelf.id]),
      await edit(the.admin, `/db/teams/${joined.id}`, { members: [] }),
      await edit(the.admin, `/db/teams/${owned.id}`, { members: root.id }),
    ])
      expect(textOf(page)).toContain('A user of a higher level than yours');
    expect(await Member.get(root.id)).toEqual(root);
    expect((await root.teams.query()).map(({ name }) => name)).toEqual(['b']);
    expect(
      textOf(await preview(the.admin, 'users', (await the.admin.get('/db/users/export')).text)),
    ).toContain('2 unchanged');
  });

  test('the last admin cannot be deleted, disabled or demoted', async () => {
    const { id, teamId } = await the.admin.user.update({ team: new Team({ name: 'a' }) });
    await Member.create({ login: 'away', level: 10, disabled: true });
    for (const page of [
      await edit(the.admin, `/db/users/${id}`, { level: 9 }),
      await edit(the.admin, `/db/users/${id}`, { disabled: true }),
      await act(the.admin, 'users', 'delete', [id]),
      await act(the.admin, 'users', 'disable', [id]),
      await act(the.admin, 'teams', 'delete', [teamId]),
      await preview(the.admin, 'users', `id,level\n${id},1`),
    ])
      expect(textOf(page)).toContain('The last admin cannot');
    expect(await everyone()).toEqual(['admin 10 false', 'away 10 true']);
    await importCsv(the.admin, 'users', `id,login,level\n${id},admin,1\n,heir,10`);
    expect(await everyone()).toEqual(['admin 1 false', 'away 10 true', 'heir 10 false']);
  });

  test('of two admins who demote each other, or themselves, at once, one is left', async () => {
    const pair = [the.admin, await signedIn(the.app, 'other', 10)];
    for (const shift of [0, 1, 0, 1]) {
      await Member.all().update({ level: 10 });
      const sent = pair.map((who, at) =>
        who.post(`/db/users/${pair[(at + shift) % 2].user.id}`, { level: 1 }),
      );
      const statuses = (await Promise.all(sent)).map(({ status }) => status).sort((a, b) => a - b);
      expect([statuses, await Member.where({ level: 10 }).count()]).toEqual([[303, shift ? 403 : 422], 1]);
    }
  });

  test('a model’s level holds for its pages, and wherever its rows would show', async () => {
    const root = await signedIn(the.app, 'root', 20);
    const shelf = await Shelf.create({ name: 'Top' });
    const { location } = await edit(root, '/db/vaults/new', { name: 'Bullion', shelfId: shelf.id });
    const key = await Key.create({ name: 'Brass', vault: (await Vault.all().first())! });
    for (const path of ['', '/new', '/export', '/import']
      .map((end) => `/db/vaults${end}`)
      .concat(location, `${location}/delete`))
      expect((await the.admin.get(path)).status, path).toBe(403);
    for (const path of [location, '/db/vaults/new', '/db/vaults/actions', '/db/vaults/import'])
      expect((await the.admin.post(path, { name: 'x', action: 'delete' })).status, path).toBe(403);
    expect((await the.admin.get('/db/vault_keys?has.vault=Bull')).status).toBe(422);

    const paths = [
      '/db',
      '/db/vault_keys',
      `/db/vault_keys/${key.id}`,
      `/db/shelves/${shelf.id}`,
      `/db/shelves/${shelf.id}/delete`,
      '/db/haxite_audit',
      '/db/haxite_audit?table=vaults',
    ];
    for (const path of paths) {
      expect((await the.admin.get(path)).text, path).not.toMatch(/Bullion|\/db\/vaults/);
      expect((await root.get(path)).text, path).toMatch(/Bullion|\/db\/vaults/);
    }
    await key.delete();
    expect(textOf(await act(the.admin, 'shelves', 'delete', [shelf.id]))).toContain('may not see or change');
    expect(await Vault.count()).toBe(1);
  });

  test('a lower level gets only the models that ask for it', async () => {
    const clerk = await signedIn(the.app, 'clerk', 5);
    const item = await Item.create({ name: 'Lamp', labels: [new Label({ name: 'Rare' })] });
    await Part.create({ name: 'Bulb', item });
    expect((await clerk.get('/db')).text.match(/(?<=<h2><a href="\/db\/)\w+/g)).toEqual(['items', 'shelves']);
    const page = await clerk.get(`/db/items/${item.id}`);
    expect(page.text).not.toMatch(/Rare|Bulb|href="\/admin"/);
    const [{ id }] = await Label.all();
    await clerk.post(`/db/items/${item.id}`, { ...formOf(page), name: 'Lit', 'linked-labels': id });
    expect([(await Item.get(item.id))!.name, await item.labels.count()]).toEqual(['Lit', 1]);
    expect((await the.app.visitor().get('/db/items', asJson)).status).toBe(401);
  });

  test('the framework’s other tables cannot be edited', async () => {
    await edit(the.admin, '/db/shelves/new', { name: 'Top' });
    for (const table of ['haxite_audit', 'haxite_sessions', 'haxite_counters'])
      for (const end of ['new', '1', 'actions', 'import'])
        expect((await the.admin.post(`/db/${table}/${end}`, { action: 'delete' })).status).toBe(404);
    expect((await the.admin.get('/db/haxite_sessions')).status).toBe(404);
    expect((await the.admin.get('/db/haxite_users')).status).toBe(200);
  });
}
