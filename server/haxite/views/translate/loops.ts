import { descendants, nameOf, spell, startOf } from '../syntax/nodes.js';
import type { For, Node } from '../syntax/nodes.js';
import { checkOnly, code, commas, either, marked, runOnly } from './code.js';
import type { Code } from './code.js';
import { translateOperand, translateRows } from './expressions.js';
import { slot } from './scope.js';
import type { Scope } from './scope.js';
import { track } from './translation.js';

const seesFrame = new Set(['Include', 'Block', 'Import', 'FromImport']);
const mayReadLoop = (node: Node): boolean =>
  seesFrame.has(node.typename) || (node.typename === 'Symbol' && node.value === 'loop');

export function translateLoop(node: For, around: Scope): Code {
  const list = translateRows(node.arr, around) ?? translateOperand(node.arr, around);
  const source = marked(startOf(node.arr), 'loop', spell(node.arr), list);
  const scope = around.inner('loop', node.body, ...(node.else_ ? [node.else_] : []));
  const [items, keys, length, index] = ['items', 'keys', 'length', 'index'].map((name) =>
    scope.variable(name),
  ) as [string, string, string, string];
  // Nunjucks decides on `else` by a length that it keeps from the last time round an outer loop, if this time there
  // is no list at all. It only forgets it after a tag that continues in a callback, such as an include.
  if (node.else_) around.resets?.push(runOnly(`${length} = undefined;\n`));

  const targets = node.name.typename === 'Array' ? node.name.children : [node.name];
  const names = targets.map(nameOf);
  const ids = names.map((name) => scope.bind(name));
  const typed = names.map((name) => scope.hold(name));
  const declared = commas(targets.map((at, index) => marked(at, 'local', nameOf(at), typed[index] ?? '')));
  const own = (name: string): string => scope.frame + slot(name);
  const hasLoop = scope.entangled || descendants(node.body).some(mayReadLoop);
  const loop = hasLoop
    ? either(
        `${own('loop')} = h.step(${own('loop')}, ${index}, ${length});\n`,
        `let ${scope.hold('loop')} = h.loop();\n`,
      )
    : '';

  const [first = '', second] = names;
  let start: Code;
  if (second === undefined) {
    start = either(
      `${length} = ${items}.length;\nfor (${index} = 0; ${index} < ${items}.length; ${index}++) {\n` +
        `${own(first)} = ${ids[0]} = ${items}[${index}];\n`,
      code`for (let ${declared} of h.each(${source})) {\n`,
    );
  } else {
    // Nunjucks shows the names to includes and blocks when they come from an object, but not from a list of pairs.
    names.forEach((name, at) => scope.outward.set(name, `h.fromObject(${items}, ${typed[at]})`));
    const unpack = ids.map((id, at) => `${id} = ${items}[${index}][${at}];`).join(' ');
    start = either(
      `${keys} = Array.isArray(${items}) ? null : h.keysIn(${items});\n` +
        `${length} = (${keys} ? Object.keys(${items}) : ${items}).length;\n` +
        `for (${index} = 0; ${index} < (${keys} ?? ${items}).length; ${index}++) {\n` +
        `if (${keys}) { ${own(first)} = ${ids[0]} = ${keys}[${index}]; ${own(second)} = ${ids[1]} = ${items}[${ids[0]}]; }\n` +
        `else { ${unpack} }\n`,
      code`const ${items} = ${source};\nfor (let ${marked(node.name, 'key', names.join(', '), code`[${declared}]`)} of h.pairs(${marked(startOf(node.arr), 'loop', spell(node.arr), items)})) {\n`,
    );
  }

  const declarations = scope.declare();
  const body = scope.statement(node.body);
  for (const name of [...names, 'loop']) scope.typed.delete(name);
  scope.resets = around.resets;
  const otherwise = node.else_
    ? code`if (${either(`!${length}`, 'h.maybe()')}) {\n${scope.statement(node.else_)}}\n`
    : '';
  return [
    '{\n',
    track(startOf(node.arr)),
    runOnly(code`${items} = ${source};\n`),
    scope.open(),
    checkOnly(declarations),
    runOnly(`if (${items}) {\n${items} = h.sequence(${items});\n`),
    // An editor would otherwise remark on a name that is not used.
    [start, checkOnly(`void [${typed.join()}];\n`), loop, body, '}\n'],
    runOnly('}\n'),
    otherwise,
    runOnly(scope.entangled ? `here = ${around.frame};\n` : ''),
    '}\n',
  ];
}
