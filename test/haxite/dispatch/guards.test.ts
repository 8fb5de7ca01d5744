import { defineMetadata, get, level, mount, post, rateLimit } from 'haxite';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { asBrowser, asJson, siteForTest } from '../../support/site.js';

test('a form that is shown again passes its own guards first', async () => {
  class Routes {
    @get('/form') @level(5) form(c) {
      return c.render('about');
    }
    @post('/form', z.object({ n: z.int() })) send(c) {
      return c.send('sent');
    }
  }
  const visitor = (await siteForTest({ routes: Routes })).visitor({ headers: asBrowser });
  await visitor.signIn('ada', { level: 4 });
  const refused = await visitor.post('/t/form', { n: 'x' });
  expect([refused.status, refused.text.includes('About this site')]).toEqual([403, false]);
  await visitor.signIn('ada', { level: 5 });
  const shown = await visitor.post('/t/form', { n: 'x' });
  expect([shown.status, shown.text.includes('About this site')]).toEqual([422, true]);
});

describe('@level', () => {
  class Inner {
    @level(1) @get() lowered(c) {
      return c.send('ok');
    }
    @level(8) @get() raised(c) {
      return c.send('ok');
    }
    @post(z.object({ a: z.string() })) write(c) {
      return c.send('ok');
    }
  }
  @level(3)
  class Base {
    @level(6) @get() page(c) {
      return c.send('base');
    }
  }
  class Derived extends Base {
    @level(1) @get() page(c) {
      return c.send('derived');
    }
    @get() added(c) {
      return c.send('ok');
    }
  }
  class Routes {
    @level(5) inner = mount(Inner);
    derived = mount(Derived);
  }

  test('covers all beneath it, and is raised but never lowered, by mounts or by subclasses', async () => {
    const app = await siteForTest({ routes: Routes });
    const paths = ['inner/lowered', 'inner/raised', 'derived/page', 'derived/added'];
    const statuses = async (level) => {
      const visitor = app.visitor();
      await visitor.signIn('ada', { level });
      return Promise.all(paths.map(async (path) => (await visitor.get(`/t/${path}`)).status));
    };
    expect(await statuses(2)).toEqual([403, 403, 403, 403]);
    expect(await statuses(5)).toEqual([200, 403, 403, 200]);
    expect(await statuses(8)).toEqual([200, 200, 200, 200]);
  });

  test('sends a signed-out browser to sign in, and tells a JSON client 401', async () => {
    const visitor = (await siteForTest({ routes: Routes })).visitor();
    expect(await visitor.get('/t/inner/lowered', asBrowser)).toMatchObject({
      status: 302,
      location: '/login',
    });
    expect(await visitor.post('/t/inner/write')).toMatchObject({ status: 303, location: '/login' });
    expect((await visitor.request('HEAD', '/t/inner/lowered')).status).toBe(302);
    expect((await visitor.get('/t/inner/lowered', asJson)).json().error.status).toBe(401);
  });

  test('runs before the body is read', async () => {
    const visitor = (await siteForTest({ routes: Routes })).visitor();
    const broken = { body: '{broken', headers: { 'content-type': 'application/json' } };
    expect((await visitor.request('POST', '/t/inner/write', broken)).status).toBe(401);
    await visitor.signIn('ada', { level: 5 });
    expect((await visitor.request('POST', '/t/inner/write', broken)).status).toBe(400);
  });
});

describe('a site’s own metadata', () => {
  test('runs by timing, then from the outside in, then from the top down', async () => {
    const seen = [];
    const note = (when) =>
      defineMetadata({
        name: when,
        when,
        repeat: true,
        on: ['method', 'class', 'mount'],
        guard: (label) => async (c) => void seen.push([label, c.params.n, c.args.n]),
      });
    const [before, during, after] = ['beforeArguments', 'withArguments', 'afterArguments'].map(note);
    @before('class')
    class Inner {
      @after('after')
      @during('with')
      @before('first')
      @before('second')
      @post(z.object({ n: z.int() }))
      act(c) {
        return c.send('ok');
      }
    }
    @before('outer class')
    class Routes {
      @before('mount') inner = mount(Inner);
    }
    const visitor = (await siteForTest({ routes: Routes })).visitor();

    await visitor.post('/t/inner/act', { n: 4 });
    const early = ['outer class', 'mount', 'class', 'first', 'second'].map((label) => [
      label,
      undefined,
      undefined,
    ]);
    expect(seen.splice(0)).toEqual([...early, ['with', '4', 4], ['after', '4', 4]]);
    await visitor.post('/t/inner/act', { n: 'x' });
    expect(seen).toEqual([...early, ['with', 'x', undefined]]);
  });

  test('stops a request by answering or by throwing', async () => {
    const answer = defineMetadata({ name: 'answer', on: ['method'], guard: (verdict) => verdict });
    let reached = 0;
    class Routes {
      @answer((c) => c.refuse(404)) @get() hidden(c) {
        return c.json(++reached);
      }
      @answer(() => Promise.reject(new Error('broken'))) @post() broken(c) {
        return c.json(++reached);
      }
      @answer(() => false) @get() unclear(c) {
        return c.json(++reached);
      }
    }
    const visitor = (await siteForTest({ routes: Routes })).visitor();
    const responses = [
      await visitor.get('/t/hidden'),
      await visitor.post('/t/broken'),
      await visitor.get('/t/unclear'),
    ];
    expect([...responses.map(({ status }) => status), reached]).toEqual([404, 500, 500, 0]);
  });

  test('is refused where it may not stand or repeat', () => {
    const once = defineMetadata({ name: 'once', on: ['method'], guard: () => () => {} });
    expect(() => {
      @once()
      class Wrong {}
      return Wrong;
    }).toThrow('@once cannot stand on "Wrong": it goes on a method.');
    expect(() => {
      class Twice {
        @once() @once() page() {}
      }
      return Twice;
    }).toThrow('@once stands twice on "page"');
  });
});

describe('@rateLimit', () => {
  class Routes {
    @rateLimit({ max: 2, seconds: 60 }) @rateLimit({ max: 3, seconds: 600 }) @get() a(c) {
      return c.send('a');
    }
    @rateLimit({ max: 2, seconds: 60 }) @get() b(c) {
      return c.send('b');
    }
    @rateLimit({ max: 1, seconds: 60, by: () => 'all' }) @get() shared(c) {
      return c.send('c');
    }
  }

  test('counts each route and network apart, and says when to come back', async () => {
    const app = await siteForTest({ routes: Routes });
    const from = (ip, path = 'a') => app.visitor({ ip }).get(`/t/${path}`);
    await from('2001:db8::1');
    expect((await from('2001:db8::2')).status).toBe(200);
    const refused = await from('2001:db8::3');
    expect(refused.status).toBe(429);
    expect(Number(refused.headers['retry-after'])).toBeGreaterThan(30);
    expect((await from('2001:db8:1::1')).status).toBe(200);
    expect((await from('2001:db8::1', 'b')).status).toBe(200);
    expect([(await from('192.0.2.1', 'shared')).status, (await from('192.0.2.2', 'shared')).status]).toEqual([
      200, 429,
    ]);
  });
});

describe('@rateLimit by an argument', () => {
  const Mail = z.object({ to: z.string(), copy: z.string().optional() });
  const once = (by) => rateLimit({ max: 1, seconds: 60, by });
  class Routes {
    @post(Mail) @once((c) => c.args.to.toLowerCase()) args(c) {
      return c.send('sent');
    }
    @post(Mail) @once((c) => `mail to ${c.params.to}`.toLowerCase()) params(c) {
      return c.send('sent');
    }
    @post(Mail) @once((c) => c.args.copy) absent(c) {
      return c.send('sent');
    }
    @post(Mail) @once((c) => String(c.args.too)) misspelt(c) {
      return c.send('sent');
    }
  }

  test.each(['args', 'params'])('in c.%s counts each value apart', async (path) => {
    const visitor = (await siteForTest({ routes: Routes })).visitor();
    const statuses = [];
    for (const to of ['', 'ada', 'bob', 'ADA'])
      statuses.push((await visitor.post(`/t/${path}`, { to })).status);
    expect(statuses).toEqual([422, 200, 200, 429]);
  });

  test('on a class counts by address on the routes that lack it, and a fallback of the site’s own holds', async () => {
    @once((c) => String(c.args.to))
    class Covered {
      @get() form(c) {
        return c.send('form');
      }
    }
    class Mixed {
      covered = mount(Covered);
      @get() @once((c) => c.params.to ?? 'everyone') fallback(c) {
        return c.send('page');
      }
    }
    const app = await siteForTest({ routes: Mixed });
    const statuses = [];
    for (const path of ['/t/covered/form', '/t/fallback'])
      for (const ip of ['192.0.2.1', '192.0.2.2', '192.0.2.1'])
        statuses.push((await app.visitor({ ip }).get(path)).status);
    expect(statuses).toEqual([200, 200, 429, 200, 429, 429]);
  });

  test('that is absent counts by address, and one that the schema lacks is refused', async () => {
    const app = await siteForTest({ routes: Routes });
    const statuses = [];
    for (const ip of ['192.0.2.1', '192.0.2.2', '192.0.2.1'])
      statuses.push((await app.visitor({ ip }).post('/t/absent', { to: 'a' })).status);
    expect(statuses).toEqual([200, 200, 429]);
    expect((await app.visitor().post('/t/misspelt', { to: 'a' })).status).toBe(500);
    expect(app.logs.join()).toContain('@rateLimit on Routes.misspelt counts by \\"too\\"');
  });
});
