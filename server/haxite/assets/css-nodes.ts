import type { AtRule, Node, Root } from 'postcss';
import type { Place } from '../problems/places.js';
import { ProblemsError } from '../problems/problem.js';

/** Where a node of compiled CSS was written, in the Sass file or a partial of it. */
export function placeOf(node: Node): Place {
  const { input, start = { line: 1, column: 1 } } = node.source!;
  const origin = input.origin(start.line, start.column);
  return origin && origin.file
    ? { file: origin.file, line: origin.line, column: origin.column }
    : { file: input.file!, line: start.line, column: start.column };
}

export function errorAt(node: Node, message: string): ProblemsError {
  return new ProblemsError([{ ...placeOf(node), message, severity: 'error' }]);
}

/** Each class that a selector names, with the first rule that does. */
export function classesOf(root: Root): Map<string, Node> {
  const classes = new Map<string, Node>();
  root.walkRules((rule) => {
    if (rule.parent?.type === 'atrule' && (rule.parent as AtRule).name.endsWith('keyframes')) return;
    const tokens = /\[(?:"[^"]*"|'[^']*'|[^\]])*\]|\.((?:[\w\u0080-\uffff-]|\\[\da-f]{1,6} ?|\\.)+)/gi;
    for (const [, escaped] of rule.selector.matchAll(tokens)) {
      const name = escaped?.replace(/\\(?:([\da-f]{1,6}) ?|(.))/gi, (_, code?: string, character?: string) =>
        code ? String.fromCodePoint(parseInt(code, 16)) : character!,
      );
      if (name !== undefined && !classes.has(name)) classes.set(name, rule);
    }
  });
  return classes;
}
