import {
  authenticate,
  get,
  newPassword,
  post,
  rateLimit,
  User,
  validPattern,
  type Args,
  type Context,
} from 'haxite';
import { z } from 'zod';

const Credentials = z.object({ login: z.string(), pass: z.string() });
const Registration = z.object({ login: z.string().max(32), pass: newPassword });

export class Auth {
  @get()
  login(c: Context) {
    return c.render('login');
  }

  @post('/login', Credentials)
  async signIn(c: Context, args: Args<typeof Credentials>) {
    const user = await authenticate(c, args.login, args.pass);
    if (!user) return c.invalid('login', c.t.wrongLogin);
    await c.session.signIn(user);
    return c.resume(c.url('home'), { info: c.t.welcome({ name: user.login }) });
  }

  @get()
  register(c: Context) {
    return c.render('register');
  }

  @post('/register', Registration)
  @rateLimit({ max: 100, seconds: 600 })
  @validPattern({ login: /[_a-zA-Z0-9]+/ })
  async signUp(c: Context, args: Args<typeof Registration>) {
    const user = await User.register(args.login, args.pass);
    await c.session.signIn(user);
    return c.resume(c.url('home'), { info: c.t.welcome({ name: user.login }) });
  }

  @post()
  async logout(c: Context) {
    await c.session.signOut();
    return c.redirect(c.url('home'), { info: c.t.goodbye });
  }
}
