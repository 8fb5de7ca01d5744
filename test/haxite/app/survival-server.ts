import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { get, mount, post, start } from 'haxite';
import { z } from 'zod';
import site from '../../../server/site/index.js';
import { Site } from '../../../server/site/site.js';

const Row = z.object({
  name: z.string().min(3).regex(/^\w+$/),
  mail: z.email(),
  sizes: z.array(z.int().min(1)),
});
const Tree = z.object({
  label: z.string().min(1),
  get children() {
    return z.array(Tree).optional();
  },
});
const Lists = z.object({
  words: z.array(z.string().min(2).max(9).regex(/^\w+$/).startsWith('a')).optional(),
  numbers: z.array(z.int()).optional(),
  rows: z.array(Row).optional(),
  grid: z.array(z.array(z.string().min(1).includes('a'))).optional(),
  either: z
    .union([z.array(z.string()), z.array(z.object({ a: z.int(), b: z.int() })), z.array(z.number())])
    .optional(),
  byName: z.record(z.string(), z.array(Row)).optional(),
  inner: z
    .object({ tuple: z.tuple([z.string()], Row), tree: Tree })
    .partial()
    .optional(),
});

const hostile = new Proxy({}, { get: () => JSON.parse('{'), getPrototypeOf: () => JSON.parse('{') });
const thrown = (value) => () => {
  throw value;
};

/** What a handler must not be able to end the process with. */
const oddities = {
  missingFile: (c) => (c.session.set('seen', Math.random()), c.send(createReadStream('no/such/file'))),
  objects(c) {
    const stream = new PassThrough({ objectMode: true });
    setTimeout(() => stream.write({ not: 'text' }), 10);
    return c.send(stream);
  },
  header: (c) => (c.reply.header('x', '日本'), c.send(Readable.from(['a']))),
  data: (c) => c.send({ not: 'text' }),
  status: (c) => c.json(1, { status: 1000 }),
  earlyStatus: (c) => c.json(1, { status: 101 }),
  refusal: (c) => c.refuse(Number.NaN),
  circle(c) {
    const circle = [];
    return c.json([circle, circle.push(circle)]);
  },
  address: (c) => c.redirect('no address', { external: true }),
  forged: () => ({ kind: 'body', status: 200, type: 'text/plain', body: 7 }),
  returnsStream: () => createReadStream('no/such/file'),
  returnsNull: () => null,
  returnsHostile: () => hostile,
  throwsNull: thrown(null),
  throwsSymbol: thrown(Symbol('s')),
  throwsBare: thrown(Object.create(null)),
  throwsHostile: thrown(hostile),
};

class Probes {
  @post(Lists) lists(c, args) {
    return c.json(Object.keys(args));
  }
  @get() oddities(c) {
    return c.json(Object.keys(oddities));
  }
  @get('/odd/:name', z.object({ name: z.string() })) odd(c, { name }) {
    return oddities[name](c);
  }
  @get() events(c) {
    const stream = new PassThrough();
    const timer = setInterval(() => stream.write('data: tick\n\n'), 20);
    return c.send(
      stream.on('close', () => clearInterval(timer)),
      { type: 'text/event-stream' },
    );
  }
}

class Routes extends Site {
  t = mount(Probes);
}

function setup(fastify) {
  // After a hook that waits, Fastify writes the response where no handler can catch what it throws.
  fastify.addHook('onSend', async () => {});
  fastify.get('/raw-events', (_request, reply) => {
    reply.hijack().raw.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('data: hello\n\n');
  });
  fastify.server.on('upgrade', (_request, socket) =>
    socket.write('HTTP/1.1 101 Switching Protocols\r\n\r\n'),
  );
}

await start({ ...site, routes: Routes, setup });
