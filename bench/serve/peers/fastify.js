import cookie from '@fastify/cookie';
import helmet from '@fastify/helmet';
import session from '@fastify/session';
import view from '@fastify/view';
import Fastify from 'fastify';
import nunjucks from 'nunjucks';
import { orders, pageLevel, withOneMore } from '../content.js';
import { fortuneReader } from './driver.js';
import { secret, sessionMs, shellData, withVisit } from './visit.js';

async function redisStore() {
  const [{ RedisStore }, { createClient }] = await Promise.all([import('connect-redis'), import('redis')]);
  return new RedisStore({ client: await createClient({ url: process.env.REDIS_URL }).connect() });
}

const readFortunes = await fortuneReader();
const app = Fastify({ logger: { level: 'warn' } });
await app.register(helmet);
await app.register(cookie);
await app.register(session, {
  secret,
  saveUninitialized: false,
  cookie: { secure: false, maxAge: sessionMs },
  ...(process.env.SESSION_STORE === 'redis' && { store: await redisStore() }),
});
await app.register(view, { engine: { nunjucks }, root: `${import.meta.dirname}/views`, production: true });

async function guard({ session: { user } }, reply) {
  if (!user) return reply.redirect('/login');
  if (user.level < pageLevel) return reply.code(403).send();
}

app.get('/page', { preHandler: guard }, ({ session, headers, url }, reply) => {
  session.history = withVisit(session.history, url);
  return reply.viewAsync('page.njk', { ...shellData(headers, url, session.user, 'orders'), orders });
});
app.get('/fortunes', async ({ headers, url }, reply) => {
  const fortunes = withOneMore(await readFortunes());
  return reply.viewAsync('fortunes.njk', { ...shellData(headers, url, null, 'fortunes'), fortunes });
});
app.post('/enter', async ({ session, query }) => {
  session.user = { login: query.login, level: Number(query.level) };
  return '';
});
app.get('/admin', async ({ session }) => session.history);
await app.listen({ port: Number(process.env.PORT), host: '127.0.0.1' });
