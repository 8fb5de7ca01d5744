import { createRequire } from 'node:module';
import type { AtRule, Node, Root } from 'postcss';
import type SelectorParser from 'postcss-selector-parser';
import type ValueParser from 'postcss-value-parser';
import { placeOf } from './css-nodes.js';
import type { StyleFacts } from './manifest.js';

// The parsers load when a stylesheet is first read, which most checks never do.
const require = createRequire(import.meta.url);

const ruleAround = ({ parent }: Node): string =>
  parent?.type === 'atrule' ? (parent as AtRule).name.toLowerCase() : '';

/** Lists what a stylesheet defines, and what it refers to. */
export function readStyle(root: Root): StyleFacts {
  const selectorParser = require('postcss-selector-parser') as typeof SelectorParser;
  const valueParser = require('postcss-value-parser') as typeof ValueParser;
  const facts: StyleFacts = { classes: [], classParts: [], ids: [], variables: [], reads: [], urls: [] };
  const selectors = selectorParser((tree) =>
    tree.walk((node) => {
      if (node.type === 'class') facts.classes.push(node.value);
      else if (node.type === 'id') facts.ids.push(node.value);
      else if (node.type === 'attribute' && node.attribute === 'class' && node.value?.trim())
        facts.classParts.push({ operator: node.operator ?? '=', text: node.value.trim() });
    }),
  );

  function readValue(node: Node, value: string, directive: string): void {
    if (!/\b(url|var|image-set)\(/i.test(value)) return;
    valueParser(value).walk((part) => {
      if (part.type !== 'function') return;
      const name = part.value.toLowerCase();
      const [first, fallback] = part.nodes;
      if (name === 'var' && first && !fallback) facts.reads.push({ name: first.value, ...placeOf(node) });
      const isAddress = ({ type }: ValueParser.Node): boolean =>
        name === 'url' || (name.endsWith('image-set') && type === 'string');
      for (const { value: url } of part.nodes.filter(isAddress))
        facts.urls.push({ url, directive, ...placeOf(node) });
    });
  }

  root.walk((node) => {
    if (node.type === 'rule' && !ruleAround(node).endsWith('keyframes')) {
      try {
        selectors.processSync(node.selector);
      } catch {
        // A browser skips such a rule too.
      }
    } else if (node.type === 'decl') {
      if (node.prop.startsWith('--')) facts.variables.push(node.prop);
      readValue(node, node.value, ruleAround(node) === 'font-face' ? 'font-src' : 'img-src');
    } else if (node.type === 'atrule' && node.name === 'property') facts.variables.push(node.params);
    else if (node.type === 'atrule' && node.name === 'import') {
      const [first] = valueParser(node.params).nodes;
      const url = (first?.type === 'function' ? first.nodes[0] : first)?.value;
      if (url) facts.urls.push({ url, directive: 'style-src-elem', ...placeOf(node) });
    }
  });
  return facts;
}

/** Reads CSS that is served as it is. What cannot be parsed defines nothing. */
export function readCss(file: string, css: string): StyleFacts {
  const postcss = require('postcss') as typeof import('postcss');
  try {
    return readStyle(postcss.parse(css, { from: file, map: false }));
  } catch (error) {
    if (error instanceof postcss.CssSyntaxError) return readStyle(postcss.root());
    throw error;
  }
}
