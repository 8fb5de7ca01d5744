import { expect, test } from 'vitest';
import { asJson } from '../../../support/site.js';
import { awkwardItems } from '../awkward.js';
import { Item, Label, Member, Part, Shelf, Word } from '../models.js';
import { edit, formOf, notesOf, textOf, upload } from '../pages.js';

export function forms(the) {
  const audit = () => the.app.database.kysely.selectFrom('haxite_audit').selectAll().orderBy('id').execute();

  test('a row is created with a value of every type', async () => {
    const [shelf, label] = [await Shelf.create({ name: 'Top' }), await Label.create({ name: 'New' })];
    const typed = {
      name: 'Lamp',
      notes: 'a\r\nb',
      stock: '-3',
      serial: '9007199254740993',
      weight: '1.5e3',
      price: '9.5',
    };
    const chosen = {
      onSale: ['false', 'true'],
      checked: 'false',
      size: 'large',
      shelfId: shelf.id,
      labels: label.id,
    };
    const other = {
      made: '2024-02-29',
      seen: '2024-03-01T10:30',
      extra: '{"a":1}',
      token: 's3',
      origin: 'forged',
      id: 77777,
    };
    const photo = new File([Uint8Array.of(0, 255)], 'p.bin');
    const form = formOf(await the.admin.get('/db/items/new'));
    const { location } = await upload(the.admin, '/db/items/new', {
      ...form,
      ...typed,
      ...chosen,
      ...other,
      photo,
    });
    const [item] = await Item.with('labels');
    expect(location).toBe(`/db/items/${item.id}`);
    expect(item.id).not.toBe(77777);
    expect(item).toMatchObject({
      name: 'Lamp',
      notes: 'a\nb',
      stock: -3,
      serial: 9007199254740993n,
      weight: 1500,
      price: '9.500',
      onSale: true,
      checked: false,
      size: 'large',
      shelfId: shelf.id,
      made: '2024-02-29',
      extra: { a: 1 },
      seen: new Date('2024-03-01T10:30Z'),
      token: 's3',
      origin: 'shop',
      photo: Uint8Array.of(0, 255),
    });
    expect(item.labels.map(({ name }) => name)).toEqual(['New']);
    expect((await the.admin.get(`${location}/file/photo`)).headers['content-length']).toBe('2');

    await edit(the.admin, location, { 'clear-photo': 'on', notes: '', shelfId: '' });
    expect(await Item.get(item.id)).toMatchObject({ photo: null, notes: null, shelfId: null, token: 's3' });
  });

  test('every mistake shows beside its field, and what was typed stays', async () => {
    const typed = { name: '', stock: '-500', extra: '{oops', made: '2023-02-29', notes: 'kept' };
    const page = await edit(the.admin, '/db/items/new', typed);
    expect(page.status).toBe(422);
    expect(notesOf(page, 'name')).toBe('An item needs a name.');
    expect(notesOf(page, 'stock')).toContain('between -100');
    expect(notesOf(page, 'extra')).toContain('valid JSON');
    expect(notesOf(page, 'made')).toBe('This must be a date.');
    expect(formOf(page)).toMatchObject({ extra: ['{oops'], made: ['2023-02-29'], notes: ['kept'] });
    expect(notesOf(await edit(the.admin, '/db/parts/new', { itemId: 99999 }), 'itemId')).toContain(
      'does not exist',
    );
    const json = await the.admin.post('/db/items/new', { name: '' }, asJson);
    expect([json.status, Object.keys(json.json().error.fields)]).toEqual([422, ['name']]);
    expect([await Item.count(), await audit()]).toEqual([0, []]);
  });

  test('values that are not touched do not change, whether or not another one is', async () => {
    await Item.insertMany(awkwardItems as never);
    const before = await Item.orderBy('id');
    for (const { id } of before) expect((await edit(the.admin, `/db/items/${id}`)).status).toBe(303);
    expect([await Item.orderBy('id'), await audit()]).toEqual([before, []]);
    for (const { id } of before) await edit(the.admin, `/db/items/${id}`, { stock: '41' });
    const values = (item) => ({ ...item, stock: 41, modified: 0 });
    expect((await Item.where({ stock: 41 }).orderBy('id')).map(values)).toEqual(before.map(values));
  });

  test('the second of two editors is told, and neither loses anything', async () => {
    const { id } = await Item.create({ name: 'Lamp', stock: 1 });
    const path = `/db/items/${id}`;
    const opened = formOf(await the.admin.get(path));
    await edit(the.admin, path, { name: 'Theirs', stock: '2' });
    const page = await the.admin.post(path, { ...opened, name: 'Mine', notes: 'My notes' });
    expect([page.status, notesOf(page, 'name')]).toEqual([409, 'Saved meanwhile: Theirs']);
    expect(await Item.get(id)).toMatchObject({ name: 'Theirs', notes: null });
    await the.admin.post(path, formOf(page));
    expect(await Item.get(id)).toMatchObject({ name: 'Mine', notes: 'My notes', stock: 2 });

    const again = formOf(await the.admin.get(path));
    const both = await Promise.all(['x', 'y'].map((name) => the.admin.post(path, { ...again, name })));
    expect(both.map(({ status }) => status).sort((a, b) => a - b)).toEqual([303, 409]);

    await Item.all().delete();
    const gone = await the.admin.post(path, { ...again, name: 'Rescued' });
    expect([gone.status, formOf(gone).name, formOf(gone).notes]).toEqual([409, ['Rescued'], ['My notes']]);
  });

  test('a picker searches a large table, and keeps the rest of the form', async () => {
    await Shelf.insertMany(Array.from({ length: 300 }, (_, n) => ({ name: `shelf ${n}` })));
    const { id } = await Shelf.create({ name: 'shelf' });
    expect((await the.admin.get('/db/items/new')).text).not.toContain('shelf 1');
    const page = await edit(the.admin, '/db/items/new', { name: 'Lamp', 'find-shelfId': 'shelf' });
    expect(page.text.match(/<option[^>]*>shelf/g)).toHaveLength(21);
    expect(page.text).toContain(`<option value="${id}">shelf</option>`);
    expect(await Item.count()).toBe(0);
    await the.admin.post('/db/items/new', { ...formOf(page), shelfId: id });
    expect(await Item.all().first()).toMatchObject({ name: 'Lamp', shelfId: id });
  });

  test('links that the form does not show are kept', async () => {
    await Label.insertMany(Array.from({ length: 80 }, (_, n) => ({ name: `label ${n}.` })));
    const [spare, ...labels] = await Label.orderBy('id');
    const item = await Item.create({ name: 'Lamp', labels });
    const path = `/db/items/${item.id}`;
    const found = formOf(await edit(the.admin, path, { 'find-labels': '79.' }));
    expect(found.labels).toHaveLength(51);
    await the.admin.post(path, { ...found, labels: [...found.labels.slice(0, -1), spare.id] });
    const names = (await item.labels.query()).map(({ name }) => name);
    expect([names.length, names.includes('label 0.'), names.includes('label 79.')]).toEqual([
      79,
      true,
      false,
    ]);
    expect(textOf(await the.admin.get(path))).toMatch(/Changed by admin .* Labels label 79\. label 0\./);
  });

  test('a row lists the rows that refer to it, and starts a new one', async () => {
    const item = await Item.create({ name: 'Lamp' });
    await Part.create({ name: 'Bulb', item });
    const page = await the.admin.get(`/db/items/${item.id}`);
    expect(textOf(page)).toContain('Parts 1 row Add Bulb');
    const add = page.text.match(/href="(\/db\/parts\/new[^"]*)"/)[1];
    expect(formOf(await the.admin.get(add)).itemId).toEqual([`${item.id}`]);
  });

  test('a key of the row’s own can be edited', async () => {
    await Word.insertMany(['a', 'b'].map((spelling) => ({ lang: 'en', spelling })));
    expect(notesOf(await edit(the.admin, '/db/words/en,a', { spelling: 'b' }), 'spelling')).toContain(
      'taken',
    );
    expect((await edit(the.admin, '/db/words/en,a', { spelling: 'c' })).location).toBe('/db/words/en%2Cc');
  });

  test('a user’s password is set through the model, and ends their sessions', async () => {
    expect(notesOf(await edit(the.admin, '/db/users/new', { login: 'ada' }), 'password')).toContain(
      'required',
    );
    expect(
      notesOf(await edit(the.admin, '/db/users/new', { login: 'ada', password: 'x' }), 'password'),
    ).toContain('8');
    const { location } = await edit(the.admin, '/db/users/new', {
      login: 'Ada',
      password: 'plum harbour 47',
    });
    const user = await Member.authenticate('ada', 'plum harbour 47');
    const ada = the.app.visitor();
    await ada.signIn(user, { level: 5 });
    await edit(the.admin, location, { passwordHash: 'x', revocations: 9, login: 'Ada L' });
    expect((await ada.get('/db')).status).toBe(200);
    await edit(the.admin, location, { password: 'pear harbour 48' });
    expect((await ada.get('/db', asJson)).status).toBe(401);
    expect(await Member.authenticate('ada l', 'pear harbour 48')).not.toBeNull();
  });

  test('a secret is in no page, export, search, order, filter, version or audit entry', async () => {
    const { location: path } = await edit(the.admin, '/db/items/new', { name: 'Lamp', token: 'hush-1' });
    const { location: user } = await edit(the.admin, '/db/users/new', {
      login: 'ada',
      password: 'hush-hush-2',
    });
    const opened = formOf(await the.admin.get(path));
    const { modified } = (await Item.all().first())!;
    await Item.all().update({ token: 'hush-3', modified });
    expect(formOf(await the.admin.get(path))).toEqual(opened);

    await edit(the.admin, path, { token: 'hush-4' });
    const pages = [
      await the.admin.post(path, { ...opened, token: 'hush-5' }),
      await edit(the.admin, path, { name: '', token: 'hush-6' }),
    ];
    expect(pages.map(({ status }) => status)).toEqual([409, 422]);
    for (const address of [
      path,
      `${path}/delete`,
      user,
      '/db/users',
      '/db/users/export',
      '/db/items/export',
      '/db/haxite_audit',
      '/admin',
    ])
      pages.push(await the.admin.get(address));
    expect(pages.map(({ text }) => text).join() + JSON.stringify(await audit())).not.toMatch(/hush|argon2/);
    expect(textOf(await the.admin.get(path))).toContain('Token value not kept');

    for (const address of ['/db/items?q=hush', '/db/users?q=argon2'])
      expect(textOf(await the.admin.get(address))).toContain('No row matches');
    for (const query of [
      'items?sort=token',
      'items?is.token=hush-4',
      'items?is.token=~none',
      'users?sort=-passwordHash',
    ])
      expect((await the.admin.get(`/db/${query}`)).status, query).toBe(422);
  });

  test('the bytes of a field are served, unless it is secret', async () => {
    const bytes = new Uint8Array([104, 105]);
    const { id } = await Item.create({ name: 'Lamp', photo: bytes, seal: bytes });
    expect(await the.admin.get(`/db/items/${id}/file/photo`)).toMatchObject({ status: 200, text: 'hi' });
    expect((await the.admin.get(`/db/items/${id}/file/seal`)).status).toBe(404);
  });

  test('a change whose audit entry cannot be written is not made', async () => {
    const { id } = await Item.create({ name: 'Lamp' });
    const form = formOf(await the.admin.get(`/db/items/${id}`));
    const { schema } = the.app.database.kysely;
    await schema.alterTable('haxite_audit').renameTo('away').execute();
    const { status } = await the.admin.post(`/db/items/${id}`, { ...form, name: 'Changed' });
    await schema.alterTable('away').renameTo('haxite_audit').execute();
    expect([status, (await Item.get(id))!.name]).toEqual([500, 'Lamp']);
  });
}
