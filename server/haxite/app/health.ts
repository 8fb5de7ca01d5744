import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';

const patienceMs = 3000;

async function stateOf(check: () => unknown): Promise<'ok' | 'down'> {
  const answered = new AbortController();
  try {
    const silent = sleep(patienceMs, 'down' as const, { signal: answered.signal });
    return await Promise.race([
      silent,
      Promise.resolve()
        .then(check)
        .then(() => 'ok' as const),
    ]);
  } catch {
    return 'down';
  } finally {
    answered.abort();
  }
}

/** Anyone can ask, and a check may write. So requests that overlap share one run. */
function shared<T>(work: () => Promise<T>): () => Promise<T> {
  let running: Promise<T> | undefined;
  return () => (running ??= work().finally(() => (running = undefined)));
}

/** Adds /healthz, and /readyz, which runs each check. Neither opens a session. */
export function addHealthChecks(fastify: FastifyInstance, checks: ReadonlyMap<string, () => unknown>): void {
  const options = { logLevel: 'warn' } as const;
  const runChecks = shared(() =>
    Promise.all([...checks].map(async ([name, check]) => [name, await stateOf(check)])),
  );
  fastify.get('/healthz', options, (_request, reply) =>
    reply.header('cache-control', 'no-store').send({ status: 'ok' }),
  );
  fastify.get('/readyz', options, async (_request, reply) => {
    const states = await runChecks();
    const ready = states.every(([, state]) => state === 'ok');
    reply.code(ready ? 200 : 503).header('cache-control', 'no-store');
    return { status: ready ? 'ok' : 'down', ...Object.fromEntries(states) };
  });
}
