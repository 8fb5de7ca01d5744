import { get, level, mount, post, put, validPattern } from 'haxite';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { routeTable } from '../../../server/haxite/cli/routes.js';
import { connectRoutes, linker, routesOf } from '../../../server/haxite/dispatch/index.js';
import { siteForTest } from '../../support/site.js';

const collectRoutes = (root) => connectRoutes(routesOf(root));

const Id = z.object({ id: z.int() });

test('classes mount to any depth, each with a default route, and only decorated members answer', async () => {
  class Inner {
    constructor(private word: string) {}
    @get('/') index(c) {
      return c.send(this.word);
    }
    @get('/:id', Id) one(c, { id }) {
      return c.json(id);
    }
  }
  class Middle {
    deep = mount(new Inner('inner'), '/er');
    @get() page(c) {
      return c.send('page');
    }
    hidden(c) {
      return c.send('hidden');
    }
  }
  class Outer {
    middle = mount(Middle);
  }
  const visitor = (await siteForTest({ routes: Outer })).visitor();

  expect((await visitor.get('/t/middle/page')).text).toBe('page');
  expect((await visitor.get('/t/middle/er')).text).toBe('inner');
  expect((await visitor.get('/t/middle/er/')).text).toBe('inner');
  expect((await visitor.get('/t/middle/er/7')).json()).toBe(7);
  for (const name of ['hidden', 'constructor', 'toString', 'deep']) {
    expect((await visitor.get(`/t/middle/${name}`)).status).toBe(404);
  }
});

describe('a site does not start with', () => {
  test('two routes on one path, and both are named', () => {
    class Shop {
      @get('/:slug', z.object({ slug: z.string() })) item() {}
    }
    class Root {
      shop = mount(Shop);
      @get('/shop/:id', Id) product() {}
    }
    expect(() => collectRoutes(Root)).toThrow(
      /Two routes answer GET \/shop\/:\w+: Root\.product .* and Shop\.item/,
    );
  });

  test('a path argument that the schema lacks', () => {
    class Root {
      @get('/:idd', Id) one() {}
    }
    expect(() => collectRoutes(Root)).toThrow(
      'names "idd", which is not in the route\'s schema. Did you mean "id"?',
    );
  });

  test('a pattern for an argument that the schema lacks', () => {
    class Root {
      @get(Id) @validPattern({ name: /a/ }) one() {}
    }
    expect(() => collectRoutes(Root)).toThrow('@validPattern on Root.one names "name"');
  });

  test('a guard on something that is no route', () => {
    class Root {
      @level(3) forgotten() {}
    }
    expect(() => collectRoutes(Root)).toThrow(
      'Root.forgotten has @level, but is neither a route nor a mount.',
    );
  });

  test.each(['about', '/a b', '/a//b', '/a?x', '/*/b', '/healthz'])('the path %s', (path) => {
    class Root {
      @get(path) page() {}
    }
    expect(() => collectRoutes(Root)).toThrow(/Root\.page has the path/);
  });

  test('a class mounted inside itself', () => {
    class Root {
      again = mount(Root);
    }
    expect(() => collectRoutes(Root)).toThrow('Root is mounted inside itself.');
  });

  test('a form that is no page', () => {
    class Root {
      @get() edit() {}
      @post('/save', Id, { form: 'edti' }) save() {}
    }
    expect(() => collectRoutes(Root)).toThrow('Did you mean "edit"?');
  });
});

test('the route table shows each route with the guards that decide', () => {
  @level(2)
  class Area {
    @level(1) @get() low() {}
    @level(7) @put('/:id', Id, { crossSite: true }) @validPattern({ id: /\d/ }) high() {}
  }
  class Root {
    @level(5) area = mount(Area);
    @get('/') home() {}
  }
  expect(routeTable(collectRoutes(Root)).split('\n')).toEqual([
    'METHOD  PATH       NAME       GUARDS',
    'GET     /          home',
    'PUT     /area/:id  area.high  (open to other sites) @level(7) @validPattern({ id: /\\d/ })',
    'GET     /area/low  area.low   @level(5)',
  ]);
});

describe('url()', () => {
  const Search = z.object({ name: z.string(), tags: z.array(z.string()), page: z.int().optional() });
  class Root {
    @get('/by/:name', Search) search(c, args) {
      return c.json(args);
    }
    @get('/') @get('/start') home() {}
    @get('/files/*', z.object({ '*': z.string() })) file() {}
  }
  const url = linker(collectRoutes(Root));

  test('encodes values so that they arrive unchanged', async () => {
    const args = { name: 'a/b?c#é &%', tags: ['x&y=z', '+ '], page: 0 };
    const visitor = (await siteForTest({ routes: Root })).visitor();
    expect((await visitor.get(`/t${url('search', args)}`)).json()).toEqual(args);
  });

  test('leaves out absent values, keeps the slashes of a wildcard, and takes a method’s first path', () => {
    expect(url('search', { name: 'a', page: undefined, tags: [] })).toBe('/by/a');
    expect(url('file', { '*': 'a b/c' })).toBe('/files/a%20b/c');
    expect(url('home')).toBe('/');
  });

  test.each(['', '.', '..', undefined])('refuses %j in a path, where it would lead elsewhere', (name) => {
    expect(() => url('search', { name })).toThrow('cannot put');
  });

  test('suggests a close name', () => {
    expect(() => url('serch')).toThrow('Did you mean "search"?');
  });
});
