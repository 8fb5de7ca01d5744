import { compileMessage, type ChosenText, type Format, type TextArguments } from './compile-message.js';
import { idTree, type IdTree } from './id-tree.js';

/** The texts of one language, by property and by id. Servers and browsers both run this. */
export interface TextTable {
  tree: object;
  resolve(id: string, args?: TextArguments): string | undefined;
}

export function textTable(texts: readonly ChosenText[], asHtml: (markup: string) => object): TextTable {
  const byId = new Map(texts.map((text) => [text.id, { ...text, format: formatOf(text) }]));

  const valueOf = ({ format, html, takesArguments }: ChosenText & { format: Formatter }): unknown => {
    if (!takesArguments) return html ? asHtml(format()) : format();
    return html ? (args?: TextArguments) => asHtml(format(args)) : format;
  };
  // With no prototype, `constructor` and `__proto__` are ids like any other.
  const objectOf = (tree: IdTree<ChosenText & { format: Formatter }>): object => {
    const entries = [...tree].map(([key, node]) => [
      key,
      'leaf' in node ? valueOf(node.leaf) : objectOf(node.branch),
    ]);
    return Object.freeze(Object.setPrototypeOf(Object.fromEntries(entries), null) as object);
  };

  return { tree: objectOf(idTree([...byId.values()])), resolve: (id, args) => byId.get(id)?.format(args) };
}

type Formatter = (args?: TextArguments) => string;

function formatOf(text: ChosenText): Formatter {
  const { message } = text;
  if (typeof message === 'string') return () => message;
  let format: Format | undefined;
  return (args) => (format ??= compileMessage(text))(args ?? {});
}
