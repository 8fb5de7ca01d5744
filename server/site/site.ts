import { Admin, DatabaseAdmin, get, level, mount, resource, type Args, type Context } from 'haxite';
import { z } from 'zod';
import { Account } from './account.js';
import { Auth } from './auth.js';
import { Blog } from './blog.js';
import { Post } from './models/post.js';

const Language = z.object({ lang: z.string(), to: z.string().optional() });

export class Site {
  auth = mount(Auth, '/');
  blog = mount(Blog);
  posts = mount(resource(Post), '/api/posts');
  @level(1) account = mount(Account);
  @level(10) admin = mount(Admin);
  @level(10) db = mount(DatabaseAdmin);

  @get('/')
  @get('/home')
  home(c: Context) {
    return c.render('home');
  }

  @get()
  about(c: Context) {
    return c.render('about');
  }

  @get(Language)
  setLang(c: Context, args: Args<typeof Language>) {
    if (!c.setLanguage(args.lang)) return c.invalid('lang', c.t.unknownLanguage);
    return args.to ? c.redirect(args.to) : c.back(c.url('home'));
  }
}
