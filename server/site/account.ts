import { authenticate, get, newPassword, post, type Args, type Context } from 'haxite';
import { z } from 'zod';

const PasswordChange = z.object({ currentPass: z.string(), pass: newPassword });
const OneSession = z.object({ id: z.string().max(64) });

export class Account {
  @get('/')
  async show(c: Context) {
    return c.render('account', { sessions: await c.app.sessions.ofUser(c.member) });
  }

  @post('/password', PasswordChange, { form: 'show' })
  async changePassword(c: Context, args: Args<typeof PasswordChange>) {
    const user = await authenticate(c, c.member.login, args.currentPass);
    if (!user) return c.invalid('currentPass', c.t.account.wrongPassword);
    await user.setPassword(args.pass);
    await user.save();
    await c.session.signIn(user);
    return c.redirect(c.url('account.show'), { info: c.t.account.passwordChanged });
  }

  @post('/endSession/:id', OneSession)
  async endSession(c: Context, args: Args<typeof OneSession>) {
    if (args.id === c.session.id) {
      await c.session.signOut();
      return c.redirect(c.url('home'), { info: c.t.goodbye });
    }
    const ended = await c.app.sessions.endOwn(c.member, args.id);
    return c.redirect(c.url('account.show'), { info: ended ? c.t.account.ended : c.t.account.gone });
  }
}
