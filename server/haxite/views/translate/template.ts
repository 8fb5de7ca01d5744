import { readDeclaration } from '../syntax/declaration.js';
import { descendants, nameOf, TemplateSyntaxError } from '../syntax/nodes.js';
import type { Parsed } from '../syntax/parse.js';
import { checkOnly, code, commas, either, marked, property, quote, runOnly } from './code.js';
import type { Code } from './code.js';
import { translateExpression, translateOperand } from './expressions.js';
import { functionBody, Scope, slot } from './scope.js';
import { translateStatement } from './statements.js';
import { Translation } from './translation.js';

export interface Translated {
  /** Run, it is the body of a function of `h`, `env` and `self`. Checked, it is the function `template`. */
  code: Code;
  facts: Translation;
  /** The names that another template can import. */
  exports: string[];
}

/** Translates a parsed template into the function that is both type-checked and run. */
export function translate(name: string, { root, blocks, comments }: Parsed): Translated {
  const seen = new Set<string>();
  for (const block of blocks) {
    if (seen.has(block.name.value)) {
      throw new TemplateSyntaxError(`The block "${block.name.value}" is defined twice.`, block.name);
    }
    seen.add(block.name.value);
  }

  const own = descendants(root, (node) => ['For', 'Macro', 'Caller', 'Block'].includes(node.typename));
  const extending = own.some((node) => node.typename === 'Extends');
  const facts = new Translation(name, root, readDeclaration(comments), blocks, extending);
  const grammar = {
    statement: translateStatement,
    expression: translateExpression,
    operand: translateOperand,
  };
  const scope = new Scope(facts, grammar, 'root', [root]);
  scope.variables.push('parent', 'here');
  const body = [
    scope.open(),
    scope.declare(),
    scope.statement(root),
    scope.deferred,
    checkOnly(facts.probes),
  ];

  const assigned = own.flatMap((node) =>
    node.typename === 'Set' ? node.targets : node.typename === 'Macro' ? [node.name] : [],
  );
  const exports = [...new Set(assigned.map(nameOf))].filter((key) => !key.startsWith('_'));
  const exported = exports.map((key) => {
    const at = assigned.find((node) => nameOf(node) === key) ?? root;
    return code`${marked(at, 'local', key, quote(key))}: ${scope.typedName(key) ?? ''}`;
  });
  const offered = blocks.map((block, index) => `${quote(block.name.value)}: block${index}!`);
  const inherited = facts.parent ? `h.value<Blocks${facts.parent.id}>()` : '{}';
  const functions = [...facts.blockFunctions].map(([key, run]) => code`[${quote(key)}, ${run}]`);

  const whole = [
    runOnly(
      '"use strict";\n',
      [...facts.constants].map(([value, id]) => `const ${id} = ${value};\n`),
      [...facts.readers].map(([key, id]) => reader(key, id)),
    ),
    either(
      'function template(c, frame) {\n',
      'export function template(data: Scope) {\nconst $ = data;\nlet out = "";\n',
    ),
    checkOnly(blocks.map((_, index) => `let block${index};\n`)),
    functionBody(scope, body, 'parent ? parent.root(c, frame) : out'),
    checkOnly(
      code`return { out, exports: { ${commas(exported)} }, blocks: h.offer(${inherited}, { ${commas(offered)} }) };\n`,
    ),
    '}\n',
    runOnly(code`return { root: template, blocks: new Map([${commas(functions)}]) };\n`),
  ];
  return { code: whole, facts, exports };
}

/** One reader for each name keeps every property access in it specific, which lets the engine inline it. */
function reader(name: string, id: string): string {
  const [held, plain] = [slot(name), property(name)];
  return `function ${id}(c, frame) {
for (; frame !== null; frame = frame.up) if (frame${held} !== undefined) return frame${held};
if (c.variables !== null && ${quote(`$${name}`)} in c.variables) return c.variables${held};
let value = c.data${plain};
if (value !== undefined || ${quote(name)} in c.data) return value;
value = c.shared${plain};
return value !== undefined ? value : env.globals${plain};
}\n`;
}
