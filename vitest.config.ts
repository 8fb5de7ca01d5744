import { defineConfig } from 'vitest/config';
import { haxite } from './server/haxite/testing/vitest.js';

/** These need more than SQLite, or are slow through and through. Elsewhere, `full` and `needs` choose. */
const fullOnly = [
  'test/browser/**',
  'test/deploy/**',
  'test/release/site.test.ts',
  'test/docs/examples.test.ts',
  'test/haxite/orm/outages.test.ts',
];

export default defineConfig(({ mode }) => {
  process.env.HAXITE_TESTS = mode === 'full' ? 'full' : 'quick';
  return {
    plugins: [haxite()],
    ssr: { resolve: { conditions: ['haxite-source', 'node'] } },
    test: {
      include: ['test/**/*.test.ts'],
      exclude: mode === 'full' ? [] : fullOnly,
      globalSetup: 'test/support/global-setup.ts',
      // Node imports the built package by itself.
      server: { deps: { external: [new RegExp(`^${import.meta.dirname.replace(/\W/g, '\\$&')}/lib/`)] } },
      testTimeout: 60_000,
      hookTimeout: 120_000,
      maxWorkers: 2,
    },
  };
});
