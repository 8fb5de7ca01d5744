import { counterKey, countTry, networkOf, Refusal, type Context } from '../dispatch/index.js';
import { isOutage, KeyedQueue, type SiteUser } from '../sessions/index.js';
import { foldLogin, User } from './user.js';

const seconds = 15 * 60;
const perLogin = { max: 10, seconds };
const perAddress = { max: 100, seconds };

const turns = new KeyedQueue(isOutage);

/**
 * The user with this login and password, or null. After too many failures the request is answered with 429.
 *
 * @example const user = await authenticate(c, args.login, args.pass);
 */
export function authenticate(c: Context, login: string, password: string): Promise<SiteUser | null> {
  const { counters } = c.app;
  // Both counters include the address, so that a stranger's failures never lock the owner out.
  const network = networkOf(c.session.ip);
  const loginKey = counterKey('sign-in', network, foldLogin(login));
  const addressKey = counterKey('sign-in', network);

  // A try is counted before it is checked, so that parallel guesses cannot outrun the limit.
  // Taking turns keeps right passwords that are still being checked from counting against each other.
  return turns.run(network, async () => {
    // A blocked address makes no more counters, however many logins it tries.
    const [failures = 0] = await counters.get([addressKey]);
    const byLogin = failures < perAddress.max ? await countTry(c, loginKey, perLogin) : undefined;
    const refusal = byLogin ?? (await countTry(c, addressKey, perAddress));
    if (refusal) throw new Refusal(refusal);
    const user = await User.authenticate(login, password);
    if (user) await Promise.all([counters.reset(loginKey), counters.add(addressKey, -1, seconds * 1000)]);
    return user as SiteUser | null;
  });
}
