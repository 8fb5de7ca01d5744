import { dirname, join, relative, resolve, sep } from 'node:path';
import { viewName } from '../names.js';
import { modulePaths, slice } from '../syntax/declaration.js';
import type { Snippet } from '../syntax/declaration.js';
import { code, marked, print, quote } from '../translate/code.js';
import type { Code, PlacedMark } from '../translate/code.js';
import { markedCode, type Analysis } from './analyse.js';
import { editorFolderOf, editorSettingsOf, strictFileOf } from './generated-files.js';
import type { TemplateSet } from './template-set.js';

/** A generated file, and the way back from it to the template. */
export interface TypeFile {
  text: string;
  template?: Analysis;
  readonly marks: PlacedMark[];
}

/** Where the compiler finds things. `haxite check` reads generated files, and an editor the templates themselves. */
export interface Layout {
  /** The folder of the generated types. */
  folder: string;
  /** The module of a template, if it has one. */
  moduleOf(template: Analysis): string | undefined;
}

const uncheckedData = 'Record<string, unknown>';
const checked = join(import.meta.dirname, 'checked.ts');
const settingsIn = (folder: string): string => join(folder, 'view-settings.ts');
const union = (types: string[]): string => types.join(' | ') || 'never';

/** The TypeScript files for a set of templates, by path. `siteModule` default-exports the site's definition. */
export function viewTypes(set: TemplateSet, folder: string, siteModule: string): Map<string, TypeFile> {
  const moduleOf = (template: Analysis): string =>
    join(folder, set.hidden.get(template.name) === template ? 'hidden' : 'views', `${template.name}.ts`);
  const files = new Map<string, TypeFile>();
  const add = (path: string, whole: Code): void => void files.set(path, print(whole, 'check'));

  for (const template of [...set.templates.values(), ...set.hidden.values()]) {
    if (!set.isDeclared(template)) continue;
    const path = moduleOf(template);
    const heading = `// Generated from ${relative(dirname(path), template.file).replaceAll(sep, '/')}\n`;
    const head = [heading, moduleHead(set, template, path, { folder, moduleOf })];
    const hasBody = set.hidden.get(template.name) !== template;
    let marks: PlacedMark[] | undefined;
    files.set(path, {
      text: print(head, 'check').text + (hasBody ? (template.outline?.text ?? '') : ''),
      template,
      get marks() {
        return (marks ??= print([head, hasBody ? markedCode(template, set.options) : ''], 'check').marks);
      },
    });
  }

  const [index, settings, strict] = [join(folder, 'views.d.ts'), settingsIn(folder), strictFileOf(folder)];
  add(index, viewIndex(set, index, { folder, moduleOf }));
  add(settings, [
    `type Site = typeof ${importOf(siteModule, settings)}.default;\n`,
    `export type Filters = ${importOf(checked, settings)}.FiltersOf<Site>;\n`,
    `export type Globals = ${importOf(checked, settings)}.GlobalsOf<Site, Haxite.ViewGlobals>;\n`,
  ]);
  const strictness = specifier(join(import.meta.dirname, 'strictness.ts'), strict);
  add(
    strict,
    `import ${strictness};\ndeclare module ${strictness} {\n  interface Mode { strict: true }\n}\n`,
  );

  const editorIndex = join(editorFolderOf(folder), 'views.d.ts');
  add(editorIndex, viewIndex(set, editorIndex, editorLayout(folder)));
  add(editorSettingsOf(folder), JSON.stringify({ ...set.options, roots: set.roots }));
  return files;
}

export function editorLayout(folder: string): Layout {
  return { folder, moduleOf: ({ file }) => (file.endsWith('.njk') ? file : undefined) };
}

/** Fills `Haxite.Views` and `Haxite.Blocks`. */
function viewIndex(set: TemplateSet, path: string, layout: Layout): string {
  const entries: string[] = [];
  const blocks: string[] = [];
  for (const template of set.templates.values()) {
    if (!set.isView(template)) continue;
    const module = set.isDeclared(template) ? layout.moduleOf(template) : undefined;
    const name = quote(viewName(template.name));
    entries.push(`    ${name}: ${module ? `${importOf(module, path)}.PageData$` : uncheckedData};\n`);
    const names = set.blocksOf(template);
    if (names) blocks.push(`    ${name}: ${union(names.map(quote))};\n`);
  }
  return `declare namespace Haxite {\n  interface Views {\n${entries.join('')}  }\n  interface Blocks {\n${blocks.join('')}  }\n}\n`;
}

/** The declarations that come before a template's checked reading, in a module at `path`. */
export function moduleHead(set: TemplateSet, template: Analysis, path: string, layout: Layout): Code {
  const [base, hidden] = [set.baseOf(template), set.hidden.get(template.name)];
  if (hidden === template) return dataOf(template, path);
  const importFor = (other: Analysis | undefined): string | undefined => {
    const module = other && set.isDeclared(other) ? layout.moduleOf(other) : undefined;
    return module && importOf(module, path);
  };
  const { references = [], reads = [] } = template.outline ?? {};

  const links = references.map(({ name, id, shares }) => {
    const found = set.find(name);
    const other = found === template && base ? base : found;
    const from = importFor(other);
    const result = (part: string): string | undefined =>
      from && other?.outline && `ReturnType<typeof ${from}.template>[${quote(part)}]`;
    const readers = other && shares ? set.sharingFrom(other).filter((reader) => reader !== template) : [];
    const expected = readers.flatMap((reader) => importFor(reader)?.concat('.Reads$') ?? []);
    return [
      `type Data${id} = ${from ? `${from}.Data` : '{}'};\n`,
      `type Exports${id} = ${result('exports') ?? 'any'};\n`,
      `type Blocks${id} = ${result('blocks') ?? '{}'};\n`,
      `type Expected${id} = ${union(expected)};\n`,
    ];
  });

  const settings = importOf(settingsIn(layout.folder), path);
  const variables = `h$.Variables<${settings}.Globals, Data>`;
  const allReads = union(['Reads$', ...references.map(({ id }) => `Expected${id}`)]);
  return [
    // Code that renders the original knows nothing of a stand-in, so both take the same data.
    dataOf(template, path, importFor(base) ?? importFor(hidden)),
    `import type * as h$ from ${specifier(checked, path)};\n`,
    `declare const h: typeof ${importOf(checked, path)};\n`,
    `declare const filters: ${settings}.Filters;\n`,
    `type Scope = ${set.unnamed.has(template.name) ? `h$.IfStrict<${variables}, any>` : variables};\n`,
    `type Globals$ = ${settings}.Globals;\n`,
    `export type Reads$ = Exclude<${union([...reads].map(quote))}, h$.KeysOf<Data>>;\n`,
    `export type PageData$ = h$.Unhiding<Data, ${allReads}>;\n`,
    // The data of a template that another one uses may be that one's globals, with a narrower type.
    `type OwnNames$ = ${set.isPart(template) ? 'never' : 'h$.NamedKeys<Data>'};\n`,
    links,
  ];
}

export function specifier(target: string, from: string): string {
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
  for (const { start, end, target } of path === template.file ? [] : modulePaths(snippet.text)) {
    verbatim(start);
    const moved = specifier(resolve(dirname(template.file), target), path);
    parts.push(marked(slice(snippet, start), 'path', target, moved));
    done = end;
  }
  verbatim();
  return parts;
}

/** `original` imports the template that this one stands in for. */
function dataOf(template: Analysis, path: string, original?: string): Code {
  const { imports, data } = template.declaration;
  const lines = imports.map((line) => {
    const bare = slice(line, /^type\s+/.exec(line.text)?.[0].length ?? 0);
    return code`import type ${copy(bare, template, path)}\n`;
  });
  const own = data[0] ? copy(data[0], template, path) : '{}';
  if (!original) return code`${lines}export type Data = ${own}\n`;
  const agreement = data[0]
    ? code`h.give<Own>(${marked(data[0], 'original', template.name, 'h.value<Data>()')});\n`
    : '';
  return code`${lines}export type Data = ${original}.Data;\ntype Own = ${own}\n${agreement}`;
}
