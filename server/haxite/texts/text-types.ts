import {
  isDefined,
  ownLanguage,
  type ArgumentType,
  type Catalogue,
  type CatalogueText,
} from './catalogue.js';
import { idTree, type IdTree } from './id-tree.js';
import { lineage } from './language-tags.js';

const typeNames: Record<ArgumentType, string> = {
  value: 'string | number | bigint',
  number: 'number | bigint',
  date: 'Date | number',
  choice: 'string | boolean',
};
const maxHoverLength = 400;

/** Gives the declaration file that fills `Haxite.Texts`, with each default text as its hover comment. */
export function textTypes(catalogue: Catalogue): string {
  const defaults = lineage(catalogue.defaultLanguage);
  const members = (tree: IdTree, indent: string): string[] =>
    [...tree].flatMap(([key, node]) => {
      const property = `${indent}readonly ${propertyName(key)}:`;
      if (typeof node !== 'number') return [`${property} {`, ...members(node, `${indent}  `), `${indent}};`];
      const text = catalogue.texts[node]!;
      if (!isDefined(text, defaults)) return [];
      return [`${indent}/** ${hover(text, defaults)} */`, `${property} ${typeOf(text)};`];
    });

  return [
    '// Generated from the locale files.',
    "import type { Html } from 'haxite/texts';",
    '',
    'declare global {',
    '  namespace Haxite {',
    '    interface Texts {',
    members(idTree(catalogue.texts), '      ').join('\n'),
    '    }',
    '  }',
    '}',
    '',
  ].join('\n');
}

function typeOf({ html, args }: CatalogueText): string {
  const result = html ? 'Html' : 'string';
  if (args.length === 0) return result;
  return `(args: { ${args.map(([name, type]) => `${propertyName(name)}: ${typeNames[type]}`).join('; ')} }) => ${result}`;
}

function propertyName(key: string): string {
  return /^[a-z_$][\w$]*$/i.test(key) ? key : JSON.stringify(key);
}

function hover(text: CatalogueText, defaults: string[]): string {
  const { source } = text.translations[ownLanguage(text, defaults) ?? text.original]!;
  // A text must neither end its comment nor start a tag such as @deprecated.
  return source
    .slice(0, maxHoverLength)
    .replace(/\s+/g, ' ')
    .replaceAll('*/', '*\\/')
    .replace(/(?<!\w)@/g, '\\@');
}
