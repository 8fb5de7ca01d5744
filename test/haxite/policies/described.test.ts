// What the compiler, and other programs, are told of a site's routes.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import { beforeAll, expect, test } from 'vitest';
import { haxite } from '../../support/processes.js';
import { copySite } from '../../support/copy-site.js';

const routes = `
import { allowed, belongsTo, get, level, model, mount, policy, post, string, type Args, type Context } from 'haxite';
import { z } from 'zod';
import { Blog } from './blog.js';
import { Post } from './models/post.js';

const Search = z.object({ q: z.string().min(2), tags: z.array(z.string()) });
const Order = z.object({ id: z.int(), at: z.date().nullable(), lines: z.array(z.object({ qty: z.int().min(1) })) });
interface Tree { name: string; below: Tree[] }

export class Shop {
  inner = mount(Blog);

  @get('/search', Search)
  @get('/find', Search)
  async search(c: Context, { q }: Args<typeof Search>) {
    if (q === 'no') return c.refuse(404);
    if (q === 'none') return c.json({ found: false as const });
    return c.json({ found: true as const, posts: await allowed(Post, c.user).with('author') });
  }

  @post('/orders/:id', Order)
  @level(1)
  order(c: Context, { at }: Args<typeof Order>) {
    return at ? c.json({ at, state: 'paid' as 'paid' | 'due', note: undefined as string | undefined }) : c.redirect('/');
  }

  @get('/tree')
  tree(c: Context) {
    let answer = c.json<Tree>({ name: 'a', below: [] });
    if (c.user) answer = c.refuse(403);
    return answer;
  }
}

// Any mount can take another's place, and any answer another's.
export class OtherShop extends Shop {
  override inner = mount(class {});
  override tree(c: Context) { return c.json(1); }
}

const members = { name: string(9), post: belongsTo(() => Post) };
@policy((user, is) => user && { read: is('post.author.login', '=', user.login), fields: ['post'], defaults: { name: '' } })
export class Right extends model('rights', members) {}
// @ts-expect-error
@policy((user, is) => ({ read: is('post.authorId', '=', user.id) }))
export class Guest extends model('guests', members) {}
// @ts-expect-error
@policy((_, is) => ({ read: is('post.titel', '=', '') }))
export class Path extends model('paths', members) {}
// @ts-expect-error
@policy(() => ({ read: true, fields: ['nmae'] }))
export class Field extends model('fields', members) {}
`;

const script = `
import { call } from 'haxite/browser';

const answer = await call('shop.search', { q: 'ab' });
if (answer.found) {
  const [login, day]: string[] = answer.posts.flatMap((post) => [post.author.login, post.created]);
  // @ts-expect-error
  console.log(login, day, answer.posts[0]?.author.passwordHash);
  // @ts-expect-error
  console.log(answer.posts[0]?.comments);
}
// @ts-expect-error
console.log(answer.posts);
const state: 'paid' | 'due' = (await call('shop.order', { id: 1, at: null, lines: [{ qty: 1 }] })).state;
const title: string | undefined = (await call('posts.list')).items[0]?.title;
console.log(state, title, (await call('posts.change', { id: 1, title: 'x' })).modified.length);
// @ts-expect-error
await call('shop.serch', { q: 'ab' });
// @ts-expect-error
await call('shop.search');
// @ts-expect-error
await call('shop.order', { id: 1, at: null, lines: [{ qty: '1' }] });
// @ts-expect-error
await call('posts.add', { titel: 'x' });
// @ts-expect-error
console.log((await call('about')).title);
`;

let site;
beforeAll(() => {
  site = copySite();
  const own = readFileSync(join(site.root, 'server/site/site.ts'), 'utf8');
  site.write({
    'server/site/shop.ts': routes,
    'server/site/site.ts': `import { Shop } from './shop.js';\n${own.replace('class Site {', '$&\n  shop = mount(Shop);')}`,
    'assets/shop.ts': script,
  });
});

// Each "@ts-expect-error" is itself an error when the line below it compiles.
test('right policies and calls compile, and wrong ones do not', async () => {
  expect(await site.check()).toEqual([]);
});

test('haxite routes --openapi describes the JSON routes, and a validator accepts it', async () => {
  const { stdout, stderr } = haxite(['routes', '--openapi'], { cwd: site.root });
  expect(stderr).toBe('');
  const document = JSON.parse(stdout);
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  expect(
    (await new Validator().validate({ ...document, paths: { '/': { get: { parameters: [{}] } } } })).valid,
  ).toBe(false);

  const { paths } = document;
  expect(Object.keys(paths).sort()).toEqual([
    '/api/posts',
    '/api/posts/{id}',
    '/shop/find',
    '/shop/orders/{id}',
    '/shop/search',
    '/shop/tree',
  ]);
  expect(Object.keys(paths['/api/posts/{id}'])).toEqual(['get', 'patch', 'delete']);
  expect(paths['/shop/find'].get).toMatchObject({
    operationId: 'shop.search.2',
    parameters: [
      { name: 'q', required: true, schema: { type: 'string', minLength: 2 } },
      { name: 'tags', required: false },
    ],
  });
  expect(stdout).not.toContain('passwordHash');
  const { security, requestBody, responses } = paths['/shop/orders/{id}'].post;
  expect(security).toEqual([{ session: [] }]);
  expect(requestBody.content['application/json'].schema).toMatchObject({
    required: ['at', 'lines'],
    properties: {
      at: { anyOf: [{ type: 'string', format: 'date-time' }, { type: 'null' }] },
      lines: { items: { properties: { qty: { type: 'integer', minimum: 1 } } } },
    },
  });
  expect(responses['2XX'].content['application/json'].schema).toEqual({
    type: 'object',
    required: ['at', 'state'],
    properties: {
      at: { type: 'string' },
      state: { type: 'string', enum: ['due', 'paid'] },
      note: { type: 'string' },
    },
  });
});
