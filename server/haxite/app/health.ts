import type { FastifyInstance } from 'fastify';

/** Adds /healthz, and /readyz, which asks each part whether it answers. Neither opens a session. */
export function addHealthChecks(
  fastify: FastifyInstance,
  parts: Record<string, { ping(): Promise<unknown> }>,
): void {
  const options = { logLevel: 'warn' } as const;
  fastify.get('/healthz', options, (_request, reply) =>
    reply.header('cache-control', 'no-store').send({ status: 'ok' }),
  );
  fastify.get('/readyz', options, async (_request, reply) => {
    const states = await Promise.all(
      Object.entries(parts).map(([name, part]) =>
        part.ping().then(
          () => [name, 'ok'] as const,
          () => [name, 'down'] as const,
        ),
      ),
    );
    const ready = states.every(([, state]) => state === 'ok');
    reply.code(ready ? 200 : 503).header('cache-control', 'no-store');
    return { status: ready ? 'ok' : 'down', ...Object.fromEntries(states) };
  });
}
