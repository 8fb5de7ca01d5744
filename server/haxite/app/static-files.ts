import { existsSync } from 'node:fs';
import { join } from 'node:path';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';

/** Serves the built assets for good, since their names change with their content, and public/ as it is. */
export function addStaticFiles(fastify: FastifyInstance, assetsFolder: string, publicFolder: string): void {
  const usual = { index: false, decorateReply: false } as const;
  const forGood = { maxAge: '365d', immutable: true, preCompressed: true };
  void fastify.register(fastifyStatic, { ...usual, ...forGood, root: assetsFolder, prefix: '/assets/' });
  // Hidden files and folders are left out, but for this one.
  for (const prefix of ['/', '/.well-known/']) {
    const root = join(publicFolder, prefix);
    if (existsSync(root)) void fastify.register(fastifyStatic, { ...usual, root, prefix, wildcard: false });
  }
}
