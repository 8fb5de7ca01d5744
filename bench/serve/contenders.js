// What is measured, and the ratios that Haxite aims for.

const page = (stack, store, extra = {}) => ({
  work: 'page',
  stack,
  store,
  database: 'sqlite',
  sessions: 1000,
  ...extra,
});
const stores = ['memory', 'redis', 'database'];

export const stackNames = {
  haxite: 'Haxite',
  limit: 'The limit',
  fastify: 'Fastify stack',
  express: 'Express',
  adonis: 'AdonisJS',
};

const crowded = (store) => page('haxite', store, { sessions: 100_000 });
const fortunes = (database) =>
  ['limit', 'haxite', 'fastify', 'express', 'adonis'].map((stack) => [
    `fortunes/${stack}/${database}`,
    { work: 'fortunes', stack, store: 'memory', database, sessions: 1000 },
  ]);

/** In running order, which keeps those that are compared close together in time. */
export const contenders = {
  'page/adonis/memory': page('adonis', 'memory'),
  'page/express/memory': page('express', 'memory'),
  'page/fastify/memory': page('fastify', 'memory'),
  'page/limit/memory': page('limit', 'memory'),
  'page/haxite/memory': page('haxite', 'memory'),
  'page/haxite/memory/2000-routes': page('haxite', 'memory', { routes: 2000 }),
  'page/haxite/memory/100000-sessions': crowded('memory'),
  'page/haxite/database': page('haxite', 'database'),
  'page/haxite/database/100000-sessions': crowded('database'),
  'page/haxite/redis/100000-sessions': crowded('redis'),
  'page/haxite/redis': page('haxite', 'redis'),
  'page/fastify/redis': page('fastify', 'redis'),
  ...Object.fromEntries(['sqlite', 'postgres'].flatMap(fortunes)),
};

/** Requests a second of the first, over those of the second, should reach the third. */
export const targets = [
  ['page/haxite/memory', 'page/fastify/memory', 3.5],
  ['page/haxite/memory', 'page/express/memory', 6],
  ['page/haxite/memory', 'page/adonis/memory', 3],
  ['page/haxite/memory', 'page/limit/memory', 0.7],
  ['page/haxite/redis', 'page/fastify/redis', 2.5],
  ['page/haxite/database', 'page/haxite/memory', 0.7],
  ['fortunes/haxite/sqlite', 'fortunes/limit/sqlite', 0.8],
  ['fortunes/haxite/postgres', 'fortunes/limit/postgres', 0.8],
  ...stores.map((store) => [`page/haxite/${store}/100000-sessions`, `page/haxite/${store}`, 0.85]),
  ['page/haxite/memory/2000-routes', 'page/haxite/memory', 0.95],
];

export const memoryTarget = ['page/haxite/memory', 'page/fastify/memory', 1.25];
