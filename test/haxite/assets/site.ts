import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildAssets } from '../../../server/haxite/assets/build.js';
import { loadAssets } from '../../../server/haxite/assets/index.js';
import { browserTexts, loadCatalogue } from '../../../server/haxite/texts/index.js';
import { tempFolder } from '../../support/folders.js';

/** A site folder that can be edited and built again. */
export function siteWith(files) {
  const root = tempFolder({ 'locales/en.json': '{}', ...files });
  const outFolder = join(root, 'out');
  return {
    root,
    outFolder,
    save(name, content) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), content);
    },
    async build(options = {}) {
      const catalogue = await loadCatalogue(join(root, 'locales'), { defaultLanguage: 'en' });
      const styles = { site: join(root, 'styles'), admin: join(root, 'admin') };
      const settings = {
        root,
        styles,
        assets: join(root, 'assets'),
        outFolder,
        production: false,
        ...options,
      };
      const manifest = await buildAssets({ ...settings, browserTexts: browserTexts(catalogue) });
      const assets = await loadAssets(settings.outFolder);
      const path = (name, lang) =>
        join(assets.folder, decodeURIComponent(assets.url(name, lang).slice('/assets/'.length)));
      return { ...assets, manifest, path, read: (name, lang) => readFileSync(path(name, lang), 'utf8') };
    },
  };
}
