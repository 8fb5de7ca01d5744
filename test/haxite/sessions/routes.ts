import { get, level, post, User } from 'haxite';
import { z } from 'zod';

const Key = z.object({ key: z.string(), value: z.string().default('1') });
const Gate = z.object({ gate: z.string(), afterMs: z.int().default(0) });

const gates = new Map();
function gate(name) {
  if (!gates.has(name)) {
    const made = {};
    made.reached = new Promise((resolve) => (made.reach = resolve));
    made.opened = new Promise((resolve) => (made.open = resolve));
    gates.set(name, made);
  }
  return gates.get(name);
}

/** Lets tests read and write sessions, and hold a request while another runs. */
export class SessionRoutes {
  @post(Key) set(c, { key, value }) {
    c.session.set(key, value);
    return c.json(null);
  }
  @post(Key) remove(c, { key }) {
    c.session.delete(key);
    return c.json(null);
  }
  @post() async increment(c) {
    return c.json(await c.session.update('count', (count = 0) => count + 1));
  }
  @get(z.object({ keys: z.array(z.string()) })) read(c, { keys }) {
    return c.json({ user: c.user?.login ?? null, values: keys.map((key) => c.session.get(key) ?? null) });
  }
  @post() async enter(c) {
    await c.session.signIn(await User.named('admin'));
    return c.json(null);
  }
  @level(1) @get() members(c) {
    return c.json(c.member.login);
  }
  @post(Gate) async slow(c, args) {
    gate(args.gate).reach();
    await gate(args.gate).opened;
    c.session.set('late', 'yes');
    return c.redirect('/', { info: 'Late' });
  }
  @get(Gate) async reached(c, args) {
    await gate(args.gate).reached;
    return c.json(null);
  }
  @get(Gate) open(c, args) {
    setTimeout(() => gate(args.gate).open(), args.afterMs);
    return c.json(null);
  }
}
