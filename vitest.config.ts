import { defineConfig } from 'vitest/config';
import { haxite } from './server/haxite/testing/vitest.js';

/** These need more than SQLite, or start many processes. Inside the other files, `full` and `needs` choose. */
const fullOnly = [
  'test/{browser,deploy}/**',
  'test/docs/examples.test.ts',
  'test/release/site.test.ts',
  'test/haxite/*/chinook.test.ts',
  'test/haxite/admin/{round-trip,imports/writing}.test.ts',
  'test/haxite/app/{survival,workers}.test.ts',
  'test/haxite/check/{editor,migrations,mistakes}.test.ts',
  'test/haxite/check/{mutation,pages,template-rules,templates}.test.ts',
  'test/haxite/cli/{backup,check,main,run,user}.test.ts',
  'test/haxite/dev/dev.test.ts',
  'test/haxite/files/declaring.test.ts',
  'test/haxite/jobs/processes.test.ts',
  'test/haxite/orm/{cli,hosting,outages}.test.ts',
  'test/haxite/parts/{contract,manual}.test.ts',
  'test/haxite/policies/described.test.ts',
  'test/haxite/sessions/{races,redis}.test.ts',
];

/** These replace modules or globals, so they cannot share a worker's modules with other files. */
const isolated = ['test/haxite/{accounts/accounts,assets/build,cli/new,cli/texts}.test.ts'];

export default defineConfig(({ mode }) => {
  process.env.HAXITE_TESTS ??= mode === 'full' ? 'full' : 'quick';
  const left = process.env.HAXITE_TESTS === 'full' ? [] : fullOnly;
  const project = (name, include, exclude) => ({
    plugins: [haxite()],
    ssr: { resolve: { conditions: ['haxite-source', 'node'] } },
    test: {
      name,
      include,
      exclude,
      // Loading the framework anew for each file would take a third of the time. So a file closes all that it opens.
      isolate: name === 'isolated',
      setupFiles: 'test/support/file-setup.ts',
      // Node imports the built package by itself.
      server: { deps: { external: [new RegExp(`^${import.meta.dirname.replace(/\W/g, '\\$&')}/lib/`)] } },
      testTimeout: 60_000,
      hookTimeout: 120_000,
    },
  });
  return {
    test: {
      globalSetup: 'test/support/global-setup.ts',
      maxWorkers: 2,
      projects: [
        project('shared', ['test/**/*.test.ts'], [...left, ...isolated]),
        project('isolated', isolated, []),
      ],
    },
  };
});
