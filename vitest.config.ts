import { defineConfig } from 'vitest/config';
import { haxite } from './server/haxite/testing/vitest.js';

export default defineConfig({
  plugins: [haxite()],
  ssr: { resolve: { conditions: ['haxite-source', 'node'] } },
  test: { include: ['test/**/*.test.ts'], testTimeout: 60_000, hookTimeout: 120_000, maxWorkers: 2 },
});
