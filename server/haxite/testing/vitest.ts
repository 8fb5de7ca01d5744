import { transform } from 'esbuild';
import type { Plugin } from 'vitest/config';

/**
 * Lets Vitest run a Haxite site: it lowers standard decorators, which Vite leaves as they are.
 *
 * @example export default defineConfig({ plugins: [haxite()] });
 */
export function haxite(): Plugin {
  return {
    name: 'haxite',
    enforce: 'pre',
    config: ({ test }) => ({
      oxc: false,
      test: {
        // Inlined, the framework imports the site's models and migrations through Vitest, as TypeScript.
        server: { deps: { inline: [/node_modules\/haxite\//] } },
        // A site's first start compiles its styles, which can outlast Vitest's own limits.
        testTimeout: test?.testTimeout ?? 30_000,
        hookTimeout: test?.hookTimeout ?? 60_000,
      },
    }),
    async transform(source, id) {
      if (!/\.[cm]?ts$/.test(id)) return undefined;
      const { code, map } = await transform(source, {
        loader: 'ts',
        target: 'es2022',
        supported: { 'import-attributes': true },
        keepNames: true,
        sourcefile: id,
        sourcemap: true,
      });
      return { code, map };
    },
  };
}
