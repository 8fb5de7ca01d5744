import { Admin, defineSite, get, level, mount, post, User, type Args, type Context } from 'haxite';
import { z } from 'zod';
import { orders, pageLevel, withOneMore } from './content.js';
import { Fortune } from './models/fortune.js';

const Entry = z.object({ login: z.string(), level: z.int() });
const Item = z.object({ id: z.int() });

class Section {
  @get('/')
  @get('/:id', Item)
  @get('/:id/edit', Item)
  @post('/:id/edit', Item)
  show(c: Context) {
    return c.json(c.uri);
  }
}

/** As many more routes as ROUTES asks for, beside the ones that are measured. */
class Sections {
  constructor() {
    const count = Math.floor((Number(process.env['ROUTES'] ?? 20) - 8) / 4);
    for (let at = 0; at < count; at++) Object.assign(this, { [`page${at}`]: mount(Section) });
  }
}

class Site {
  @level(10) admin = mount(Admin);
  sections = mount(Sections, '/');

  @get('/')
  home(c: Context) {
    return c.redirect(c.url('page'));
  }

  @get()
  @level(pageLevel)
  page(c: Context) {
    return c.render('page', { orders });
  }

  @get()
  async fortunes(c: Context) {
    return c.render('fortunes', { fortunes: withOneMore(await Fortune.all()) });
  }

  /** Makes the sessions before a run, with no password to hash. */
  @post(Entry)
  async enter(c: Context, args: Args<typeof Entry>) {
    await c.session.signIn(await User.create(args));
    return c.json(null);
  }
}

export default defineSite({ folder: import.meta.dirname, routes: Site });
