import { slice } from '../syntax/declaration.js';
import { descendants, startOf } from '../syntax/nodes.js';
import type { Block, Node, Position } from '../syntax/nodes.js';
import { print } from '../translate/code.js';
import type { Translated } from '../translate/template.js';
import type { Reference, Remark } from '../translate/translation.js';

/** A block's name, at its place. */
export interface BlockName extends Position {
  value: string;
}

/** What checks need of a translation. It is plain data, so it can be kept until its template changes. */
export interface Outline {
  /** The checked reading. */
  text: string;
  exports: string[];
  reads: string[];
  references: Reference[];
  parent?: Reference;
  remarks: Remark[];
  blocks: BlockName[];
  overrides: BlockName[];
  extending: boolean;
  /** Whether no condition stands around its `extends`. */
  alwaysExtends: boolean;
  /** Where it first prints something outside its blocks. */
  loose?: Position;
  /** A file with no tag and no expression, such as an icon, has no data to declare. */
  isPlainText: boolean;
}

const keepsItsOutput = new Set(['Block', 'Macro', 'Set', 'Output']);
const nameOf = ({ name: { lineno, colno, value } }: Block): BlockName => ({ lineno, colno, value });
const isText = (node: Node): boolean =>
  node.typename === 'Output' && node.children.every((child) => child.typename === 'TemplateData');

export function outlineOf({ code, exports, facts }: Translated): Outline {
  const { root, references, parent, extending } = facts;
  const [loose] = descendants(root, (node) => keepsItsOutput.has(node.typename)).flatMap(contentOf);
  const unused = facts.declaration.params.map(({ lineno, colno }) => ({
    lineno,
    colno,
    message: 'No macro follows this @params.',
  }));
  return {
    text: print(code, 'check').text,
    exports,
    reads: [...facts.reads],
    references,
    parent,
    remarks: [...facts.remarks, ...unused],
    blocks: facts.blocks.map(nameOf),
    overrides: facts.overrides.map(nameOf),
    extending,
    alwaysExtends: root.children.some((node) => node.typename === 'Extends'),
    loose: loose && { lineno: loose.lineno, colno: loose.colno },
    isPlainText: root.children.every(isText),
  };
}

/** Where a node prints something that is neither space nor a comment. */
function contentOf(node: Node): Position[] {
  if (node.typename === 'Include') return [startOf(node.template)];
  if (node.typename !== 'Output') return [];
  return node.children.flatMap((child) => {
    if (child.typename !== 'TemplateData') return [startOf(child)];
    const start = /^(?:\s|<!--[^]*?(?:-->|$))*/.exec(child.value)?.[0].length ?? 0;
    return start < child.value.length ? [slice({ ...child, text: child.value }, start)] : [];
  });
}
