import { testSite } from 'haxite/testing';
import sharp from 'sharp';
import { afterEach, beforeEach, expect, test } from 'vitest';
import site from '../../server/site/index.js';
import { Post } from '../../server/site/models/post.js';
import { Tag } from '../../server/site/models/tag.js';

let app;
beforeEach(async () => void (app = await testSite(site)));
afterEach(() => app.close());

async function as(login, level) {
  const visitor = app.visitor();
  await visitor.signIn(login, { level });
  return visitor;
}
const draft = { title: 'Tides <now>', body: 'First.\r\n\r\nSecond.', tags: 'Sea, moon, sea' };

test('level 5 writes a post, which is listed under its tags (ASVS 3.2.2)', async () => {
  expect((await (await as('reader', 4)).post('/blog/new', draft)).status).toBe(403);
  const writer = await as('writer', 5);
  const { text } = await writer.follow(writer.post('/blog/new', draft));
  for (const part of ['<h1>Tides &lt;now&gt;</h1>', '>Second.</p>', 'By writer'])
    expect(text).toContain(part);
  expect((await Tag.orderBy('name')).map(({ name }) => name)).toEqual(['moon', 'sea']);
  expect((await writer.get('/blog?tag=sea')).text).toContain('Tides');
  expect((await writer.get('/blog?tag=land')).text).not.toContain('Tides');
});

test('a post has a cover, which stays when the post is edited', async () => {
  const photo = sharp({ create: { width: 1000, height: 1000, channels: 3, background: 'teal' } });
  const form = new FormData();
  for (const [name, value] of Object.entries(draft)) form.set(name, value);
  form.set('cover', new File([await photo.jpeg().toBuffer()], 'sea.jpg'));
  const writer = await as('writer', 5);
  const { location } = await writer.post('/blog/new', form);
  await writer.post(`${location}/edit`, { ...draft, title: 'Waves' });

  const guest = app.visitor();
  const [, src] = /<img[^>]* src="(.*?)"[^>]* width="704" height="320"/.exec(
    (await guest.get(location)).text,
  )!;
  expect((await guest.get(src)).headers['content-type']).toBe('image/webp');
});

test('a post that the model refuses comes back as it was typed', async () => {
  const { status, text } = await (await as('writer', 5)).post('/blog/new', { ...draft, title: '  ' });
  expect(status).toBe(422);
  for (const part of ['Give the post a title.', 'Second.</textarea>', 'value="Sea, moon, sea"'])
    expect(text).toContain(part);
  expect(await Tag.count()).toBe(0);
});

test('its author or an admin edits a post, and no other writer', async () => {
  const writer = await as('writer', 5);
  const edit = `${(await writer.post('/blog/new', draft)).location}/edit`;
  const rival = await as('rival', 9);
  expect([(await rival.get(edit)).status, (await rival.post(edit, draft)).status]).toEqual([403, 403]);
  expect((await writer.get('/blog/1')).text).toContain(edit);
  expect((await rival.get('/blog/1')).text).not.toContain(edit);
  expect((await (await as('admin', 10)).get(edit)).text).toContain('value="Tides &lt;now&gt;"');
  await writer.post(edit, { ...draft, title: 'Waves', tags: 'sea, wind' });
  const [post] = await Post.with('tags');
  expect([post.title, post.tags.map(({ name }) => name)]).toEqual(['Waves', ['sea', 'wind']]);
});

test('the posts are a JSON resource, under the same policy', async () => {
  const [writer, rival] = [await as('writer', 5), await as('rival', 9)];
  const json = { title: 'Tides', body: 'First.' };
  const { location } = await writer.request('POST', '/api/posts', { json });
  expect((await app.visitor().get('/api/posts')).json().items).toMatchObject([json]);
  expect((await app.visitor().request('POST', '/api/posts', { json })).status).toBe(401);
  for (const method of ['PATCH', 'DELETE'])
    expect((await rival.request(method, location, { json })).status).toBe(403);
  expect((await writer.request('DELETE', location)).status).toBe(204);
});

test('signed-in users comment', async () => {
  const { location } = await (await as('writer', 5)).post('/blog/new', draft);
  expect((await app.visitor().post(location, { body: 'Hello' })).location).toBe('/login');
  const reader = await as('reader', 1);
  expect((await reader.post(location, { body: ' ' })).text).toContain('Write something first.');
  expect((await reader.follow(reader.post(location, { body: 'Hello' }))).text).toContain('1 comment<');
  expect((await reader.get('/blog')).text).toContain('1 comment<');
  expect((await reader.post('/blog/999', { body: 'Hello' })).status).toBe(404);
});

test('the list makes as many queries for 50 posts as for 5', async () => {
  const queries = [];
  app.database.onQuery(
    ({ sql }) => /haxite_(sessions|counters)|^(begin|commit)/i.test(sql) || queries.push(sql),
  );
  async function queriesWith(count) {
    for (let n = await Post.count(); n < count; n++)
      await (await as(`writer${n % 7}`, 5)).post('/blog/new', { ...draft, tags: `t${n}` });
    queries.length = 0;
    expect((await app.visitor().get('/blog')).text.match(/<article/g)).toHaveLength(Math.min(count, 10));
    return queries.length;
  }
  expect([await queriesWith(5), await queriesWith(50)]).toEqual([4, 4]);
});
