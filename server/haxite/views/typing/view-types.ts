import { dirname, join, relative, resolve, sep } from 'node:path';
import { viewName } from '../names.js';
import { slice } from '../syntax/declaration.js';
import type { Snippet } from '../syntax/declaration.js';
import { code, marked, print, quote } from '../translate/code.js';
import type { Code, PlacedMark } from '../translate/code.js';
import type { Analysis } from './analyse.js';
import type { TemplateSet } from './template-set.js';

/** A generated file, and the way back from it to the template. */
export interface TypeFile {
  text: string;
  template?: Analysis;
  marks: PlacedMark[];
}

const uncheckedData = 'Record<string, unknown>';

/** The TypeScript files for a set of templates, by path. `siteModule` default-exports the site's definition. */
export function viewTypes(set: TemplateSet, folder: string, siteModule: string): Map<string, TypeFile> {
  const pathOf = ({ name }: Analysis): string => join(folder, 'views', `${name}.ts`);
  const [index, site] = [join(folder, 'views.d.ts'), join(folder, 'view-settings.ts')];
  const checked = join(import.meta.dirname, 'checked.ts');
  const files = new Map<string, TypeFile>();
  const add = (path: string, whole: Code, template?: Analysis): void =>
    void files.set(path, { ...print(whole, 'check'), template });

  const entries: string[] = [];
  const blocks: string[] = [];
  for (const template of set.templates.values()) {
    const path = pathOf(template);
    const [base, hidden] = [set.baseOf(template), set.hidden.get(template.name)];
    if (!base && template.name.endsWith('.njk')) {
      const data = set.isDeclared(template) ? `${importOf(path, index)}.Data` : uncheckedData;
      entries.push(`    ${quote(viewName(template.name))}: ${data};\n`);
      const names = set.blocksOf(template);
      if (names)
        blocks.push(`    ${quote(viewName(template.name))}: ${names.map(quote).join(' | ') || 'never'};\n`);
    }
    if (!set.isDeclared(template)) continue;

    // Code that renders the original knows nothing of a stand-in, so both take the same data.
    let original = base && set.isDeclared(base) ? pathOf(base) : undefined;
    if (hidden && !original)
      add((original = join(folder, 'hidden', `${template.name}.ts`)), dataOf(hidden, original), hidden);
    const header = [
      `// Generated from ${relative(dirname(path), template.file).replaceAll(sep, '/')}\n`,
      dataOf(template, path, original),
      `declare const h: typeof ${importOf(checked, path)};\n`,
      `declare const filters: ${importOf(site, path)}.Filters;\n`,
    ];
    const links = template.translated?.facts.references.map(({ name, id }) => {
      const found = set.find(name);
      const other = found === template && base ? base : found;
      const from = other && importOf(pathOf(other), path);
      const [declared, known] = [other && set.isDeclared(other), other && set.isChecked(other)];
      const result = (part: string): string => `ReturnType<typeof ${from}.template>[${quote(part)}]`;
      return [
        `type Data${id} = ${declared ? `${from}.Data` : '{}'};\n`,
        `type Exports${id} = ${known ? result('exports') : 'any'};\n`,
        `type Blocks${id} = ${known ? result('blocks') : '{}'};\n`,
      ];
    });
    const variables = `type Scope = ${importOf(checked, path)}.Variables<${importOf(site, path)}.Globals, Data>;\n`;
    add(path, [header, variables, links ?? '', template.translated?.code ?? ''], template);
  }

  add(index, [
    'declare namespace Haxite {\n  interface Views {\n',
    entries,
    '  }\n  interface Blocks {\n',
    blocks,
    '  }\n}\n',
  ]);
  add(site, [
    `type Site = typeof ${importOf(siteModule, site)}.default;\n`,
    `export type Filters = ${importOf(checked, site)}.FiltersOf<Site>;\n`,
    `export type Globals = ${importOf(checked, site)}.GlobalsOf<Site, Haxite.ViewGlobals>;\n`,
  ]);
  return files;
}

function specifier(target: string, from: string): string {
  const path = relative(dirname(from), target).replaceAll(sep, '/').replace(/\.ts$/, '.js');
  return quote(path.startsWith('../') ? path : `./${path}`);
}

const importOf = (target: string, from: string): string => `import(${specifier(target, from)})`;

/** Copies a comment's TypeScript, moving its relative paths from the template's folder to the generated file's. */
function copy(snippet: Snippet, template: Analysis, path: string): Code {
  const parts: Code[] = [];
  let done = 0;
  const verbatim = (end?: number): void => {
    const text = snippet.text.slice(done, end);
    parts.push(marked(slice(snippet, done), 'verbatim', text, text));
  };
  for (const found of snippet.text.matchAll(/(?<=\bfrom\s*|\bimport\s*\(\s*)(['"])(\.\.?\/.*?)\1/g)) {
    const [written, , target = ''] = found;
    verbatim(found.index);
    const moved = specifier(resolve(dirname(template.file), target), path);
    parts.push(marked(slice(snippet, found.index), 'path', target, moved));
    done = found.index + written.length;
  }
  verbatim();
  return parts;
}

function dataOf(template: Analysis, path: string, original?: string): Code {
  const { imports, data } = template.declaration;
  const lines = imports.map((line) => {
    const bare = slice(line, /^type\s+/.exec(line.text)?.[0].length ?? 0);
    return code`import type ${copy(bare, template, path)}\n`;
  });
  const own = data[0] ? copy(data[0], template, path) : '{}';
  if (!original) return code`${lines}export type Data = ${own}\n`;
  const given = `${importOf(original, path)}.Data`;
  const agreement = data[0]
    ? code`h.give<Own>(${marked(data[0], 'original', template.name, 'h.value<Data>()')});\n`
    : '';
  return code`${lines}export type Data = ${given};\ntype Own = ${own}\n${agreement}`;
}
