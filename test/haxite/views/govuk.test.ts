import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import nunjucks from 'nunjucks';
import { describe, expect, it } from 'vitest';
import { loadViews } from '../../../server/haxite/views/index.js';
import { repoRoot, tempFolder } from '../../support/folders.js';

const library = join(repoRoot, 'node_modules/govuk-frontend/dist');
const folder = join(library, 'govuk/components');
const components = readdirSync(folder).filter((name) => existsSync(join(folder, name, 'fixtures.json')));

const pages = {
  'page.njk':
    '{% extends "govuk/template.njk" %}{% block content %}{{ super() }}<p>{{ x }}</p>{% endblock %}',
};
for (const name of components) {
  const [, macro] = /macro (\w+)/.exec(readFileSync(join(folder, name, 'macro.njk'), 'utf8'));
  const from = `{% from "govuk/components/${name}/macro.njk" import ${macro} %}`;
  pages[`${name}.njk`] =
    `${from}{{ ${macro}(options) }}{% call ${macro}(options) %}<b>{{ x }}</b>{% endcall %}`;
}
const roots = [tempFolder(pages), library];

describe.each([{}, { trimBlocks: true, lstripBlocks: true }])('GOV.UK Frontend with %o', async (options) => {
  const views = await loadViews({ roots, ...options });
  const peer = new nunjucks.Environment(new nunjucks.FileSystemLoader(roots), { ...options });

  it('renders every fixture of every component byte for byte as Nunjucks does', () => {
    let count = 0;
    for (const name of components) {
      const { fixtures } = JSON.parse(readFileSync(join(folder, name, 'fixtures.json'), 'utf8'));
      for (const fixture of fixtures) {
        const data = () => ({ options: structuredClone(fixture.options), x: '<&>' });
        expect(views.render(name, data()), `${name}: ${fixture.name}`).toBe(
          peer.render(`${name}.njk`, data()),
        );
        count++;
      }
    }
    expect(count).toBeGreaterThan(600);
  });

  it('renders the page template', () => {
    const data = { x: '<&>', serviceName: 'Tax', htmlLang: 'cy', bodyAttributes: { 'data-a': '"' } };
    expect(views.render('page', data)).toBe(peer.render('page.njk', data));
  });
});
