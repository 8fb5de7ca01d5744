import { existsSync } from 'node:fs';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';

/** Serves the built assets for good, since their names change with their content, and public/ as it is. */
export function addStaticFiles(fastify: FastifyInstance, assetsFolder: string, publicFolder: string): void {
  void fastify.register(async (scope) => {
    scope.addHook('onSend', async (_request, reply) => void reply.header('vary', 'accept-encoding'));
    const forGood = { maxAge: '365d', immutable: true, preCompressed: true };
    await scope.register(fastifyStatic, {
      root: assetsFolder,
      prefix: '/assets/',
      index: false,
      decorateReply: false,
      ...forGood,
    });
  });
  if (!existsSync(publicFolder)) return;
  void fastify.register(fastifyStatic, {
    root: publicFolder,
    wildcard: false,
    index: false,
    serveDotFiles: true,
    globIgnore: ['**/.*'],
    decorateReply: false,
  });
}
