import { z } from 'zod';
import { adminUrl } from './admin-url.js';
import { adminPage, get, post, type Answer, type Args, type Context } from './internal.js';
import { trafficChart } from './traffic-chart.js';

const pageSize = 25;

const Listing = z.object({
  sort: z.enum(['date', '-date', 'user', '-user']).default('-date'),
  after: z.string().max(300).optional(),
  before: z.string().max(300).optional(),
});

const OneSession = z.object({ id: z.string().max(64) });

/** Made here rather than in the template, which is type-checked even in a site that has no such routes. */
export interface SessionLinks {
  list(listing: Args<typeof Listing>): string;
  end(id: string): string;
  clearSessions: string;
  clearCache: string;
}

/** The sessions page. Mounted with no guard, it needs level 10. */
export class Admin {
  @get('/', Listing)
  @adminPage('haxite.admin.sessions.title')
  async sessions(c: Context, { sort, after, before }: Args<typeof Listing>): Promise<Answer> {
    const { sessions } = c.app;
    const order = { by: sort.endsWith('user') ? 'user' : 'date', descending: sort.startsWith('-') } as const;
    const page = await sessions.page(c.member, { ...order, after, before, limit: pageSize });
    const { traffic, ...active } = await sessions.overview();
    return c.render('admin/sessions', {
      sort,
      page,
      active,
      store: sessions.storeName,
      chart: trafficChart(traffic),
      links: {
        list: (listing) => adminUrl(c)('admin.sessions', listing),
        end: (id) => adminUrl(c)('admin.deleteSession', { id }),
        clearSessions: adminUrl(c)('admin.clearSessions'),
        clearCache: adminUrl(c)('admin.clearCache'),
      },
    });
  }

  @post('/deleteSession/:id', OneSession)
  async deleteSession(c: Context, { id }: Args<typeof OneSession>): Promise<Answer> {
    const { ended, gone } = c.t.haxite.admin.sessions;
    if (id === c.session.id) {
      await c.session.signOut();
      return c.redirect('/', { info: ended });
    }
    return c.back(adminUrl(c)('admin.sessions'), {
      info: (await c.app.sessions.end(c.member, id)) ? ended : gone,
    });
  }

  @post()
  async clearSessions(c: Context): Promise<Answer> {
    const count = await c.app.sessions.endAll(c.member, c.session.id);
    return c.redirect(adminUrl(c)('admin.sessions'), {
      info: c.t.haxite.admin.sessions.endedOthers({ count }),
    });
  }

  @post()
  async clearCache(c: Context): Promise<Answer> {
    await c.app.clearCache();
    return c.back(adminUrl(c)('admin.sessions'), { info: c.t.haxite.admin.sessions.cacheCleared });
  }
}
