import Fastify from 'fastify';
import { languageOf, orders, withOneMore } from '../content.js';
import { fortunesPage, ordersPage } from '../plain-pages.js';
import { fortuneReader } from './driver.js';

const html = 'text/html; charset=utf-8';
const readFortunes = await fortuneReader();
const app = Fastify();

app.get('/page', (request, reply) => {
  reply.type(html).send(ordersPage(languageOf(request.headers), { login: 'user0' }, orders));
});
app.get('/fortunes', async (request, reply) => {
  reply.type(html);
  return fortunesPage(languageOf(request.headers), withOneMore(await readFortunes()));
});
await app.listen({ port: Number(process.env.PORT), host: '127.0.0.1' });
