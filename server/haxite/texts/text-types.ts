import type { Place } from '../problems/places.js';
import {
  isDefined,
  ownLanguage,
  type ArgumentType,
  type Catalogue,
  type CatalogueText,
} from './catalogue.js';
import { idTree, ownText, type IdTree } from './id-tree.js';
import { lineage } from './language-tags.js';
import { sourceMap } from './source-map.js';

const typeNames: Record<ArgumentType, string> = {
  value: 'string | number | bigint',
  number: 'number | bigint',
  date: 'Date | number',
  choice: 'string | boolean',
};
const maxHoverLength = 400;

/** Gives the declaration file that fills `Haxite.Texts`, with each default text as its hover comment. */
export function textTypes(catalogue: Catalogue): string {
  return linesOf(catalogue)
    .map(({ code }) => `${code}\n`)
    .join('');
}

/** Gives the source map of that file in `folder`, by which an editor goes from a text's id to its locale file. */
export function textTypesMap(catalogue: Catalogue, folder: string): string {
  const lines = linesOf(catalogue).map(({ code, origin }) => ({
    column: code.indexOf('readonly ') + 9,
    origin,
  }));
  return sourceMap(folder, 'texts.d.ts', lines);
}

type Line = { code: string; origin?: Place };

function linesOf(catalogue: Catalogue): Line[] {
  const defaults = lineage(catalogue.defaultLanguage);
  const plain = (...lines: string[]): Line[] => lines.map((code) => ({ code }));
  const members = (tree: IdTree, indent: string): Line[] =>
    [...tree].flatMap(([key, node]) => {
      const property = `${indent}readonly ${propertyName(key)}:`;
      if (typeof node !== 'number') {
        const inner = members(node, `${indent}  `);
        return [
          { code: `${property} {`, origin: inner.find((line) => line.origin)?.origin },
          ...inner,
          ...plain(`${indent}};`),
        ];
      }
      const text = catalogue.texts[node]!;
      if (!isDefined(text, defaults)) return [];
      const origin = text.translations[ownLanguage(text, defaults) ?? text.original]!;
      const own = text.args.length > 0 ? typeOf(text).replace(/ => (\w+)$/, ': $1') : 'toString(): string';
      if (key === ownText) return plain(`${indent}${own};`);
      return [
        ...plain(`${indent}/** ${hover(origin.source)} */`),
        { code: `${property} ${typeOf(text)};`, origin },
      ];
    });

  return [
    ...plain('// Generated from the locale files.', "import type { Html } from 'haxite/texts';", ''),
    ...plain('declare global {', '  namespace Haxite {', '    interface Texts {'),
    ...members(idTree(catalogue.texts), '      '),
    ...plain('    }', '  }', '}'),
  ];
}

function typeOf({ html, args }: CatalogueText): string {
  const result = html ? 'Html' : 'string';
  if (args.length === 0) return result;
  return `(args: { ${args.map(([name, type]) => `${propertyName(name)}: ${typeNames[type]}`).join('; ')} }) => ${result}`;
}

function propertyName(key: string): string {
  return /^[a-z_$][\w$]*$/i.test(key) ? key : JSON.stringify(key);
}

function hover(source: string): string {
  // A text must neither end its comment nor start a tag such as @deprecated.
  return source
    .slice(0, maxHoverLength)
    .replace(/\s+/g, ' ')
    .replaceAll('*/', '*\\/')
    .replace(/(?<!\w)@/g, '\\@');
}
