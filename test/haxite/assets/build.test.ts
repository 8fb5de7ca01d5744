import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { loadAssets } from '../../../server/haxite/assets/index.js';
import { listFiles } from '../../../server/haxite/disk/list-files.js';
import { repoRoot } from '../../support/folders.js';
import { siteWith } from './site.js';

const files = {
  'styles/site.module.scss': '.card {\n  color: red;\n}',
  'assets/app.ts': 'const longName: number = Math.random();\nconsole.log(longName, longName);',
  'assets/img/photo.png': new Uint8Array([0x89, 0xff, 0]),
  'assets/types.d.ts': '',
  'assets/.DS_Store': '',
};

test('production files are hashed, minified and precompressed', async () => {
  const { manifest, url, read, path, folder } = await siteWith(files).build({ production: true });
  expect(Object.keys(manifest.files)).toEqual(['img/photo.png', 'site.css', 'admin.css', 'app.js']);
  expect(url('img/photo.png')).toMatch(/^\/assets\/img\/photo-[\da-f]{12}\.png$/);
  expect([...readFileSync(path('img/photo.png'))]).toEqual([0x89, 0xff, 0]);
  expect(read('site.css')).toBe('.site_card{color:red}');
  expect(read('app.js')).not.toMatch(/longName|sourceMappingURL/);
  expect(brotliDecompressSync(readFileSync(`${path('app.js')}.br`)).toString()).toBe(read('app.js'));
  expect(gunzipSync(readFileSync(`${path('site.css')}.gz`)).toString()).toBe(read('site.css'));
  expect(listFiles(join(folder, 'img'))).toHaveLength(1);
  expect(() => url('ap.js')).toThrow('There is no asset "ap.js". Did you mean "app.js"?');
});

test('a failed build leaves the last one whole, and the next good one removes stale files', async () => {
  const site = siteWith(files);
  const first = await site.build({ production: true });
  site.save('styles/site.module.scss', '.card {');
  await expect(site.build()).rejects.toThrow('site.module.scss:1:');
  expect((await loadAssets(site.outFolder)).url('site.css')).toBe(first.url('site.css'));
  expect(first.read('site.css')).toContain('red');
  site.save('styles/site.module.scss', '.card { color: blue }');
  const { manifest, folder } = await site.build();
  expect(listFiles(folder)).toEqual(Object.values(manifest.files).sort((a, b) => (a < b ? -1 : 1)));
});

test('a repeated build loads no compiler', async () => {
  const site = siteWith(files);
  const { manifest } = await site.build();
  vi.resetModules();
  const tools = ['sass', 'postcss', 'esbuild'];
  for (const tool of tools) vi.doMock(tool, () => Promise.reject(new Error(`${tool} was loaded`)));
  try {
    const { buildAssets } = await import('../../../server/haxite/assets/build.js');
    const runtime = join(repoRoot, 'server/haxite/texts/browser-runtime.ts');
    const options = {
      root: site.root,
      styles: { site: 'styles', admin: 'admin' },
      assets: 'assets',
      outFolder: 'out',
    };
    const build = () => buildAssets({ ...options, production: false, browserTexts: { runtime } });
    expect(await build()).toEqual(manifest);
    site.save('styles/site.module.scss', '');
    await expect(build()).rejects.toMatchObject({
      cause: { message: expect.stringContaining('was loaded') },
    });
  } finally {
    for (const tool of tools) vi.doUnmock(tool);
    vi.resetModules();
  }
});

test('several processes can build into one folder at once', async () => {
  const site = siteWith(files);
  const script = `
    import { buildAssets } from './lib/assets/build.js';
    import { browserTexts } from './lib/texts/index.js';
    const { files } = await buildAssets({
      root: ${JSON.stringify(site.root)}, styles: { site: 'styles' }, assets: 'assets', outFolder: 'out', production: false,
      browserTexts: browserTexts({ defaultLanguage: 'en', languages: ['en'], texts: [], problems: [] }),
    });
    console.log(JSON.stringify(Object.values(files).sort()));`;
  const args = ['--import', 'tsx', '--input-type=module', '-e', script];
  const runs = await Promise.all(
    [1, 2, 3].map(() => promisify(execFile)(process.execPath, args, { cwd: repoRoot })),
  );
  const served = listFiles((await loadAssets(site.outFolder)).folder);
  expect(runs.map(({ stdout }) => JSON.parse(stdout))).toEqual([served, served, served]);
});

test('loading assets that were never built says what to run', async () => {
  await expect(loadAssets(siteWith({}).outFolder)).rejects.toThrow('npm run build');
});
