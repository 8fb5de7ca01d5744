import { compileMessage, type ChosenText, type Format, type TextArguments } from './compile-message.js';
import { ownText, type IdTree } from './id-tree.js';

type Formatter = (args?: TextArguments) => string;

/** The texts of one language, by property and by id. Servers and browsers both run this. */
export interface TextTable {
  tree: object;
  resolve(id: string, args?: TextArguments): string | undefined;
}

/** `shape` is the `idTree` of `texts`, which all languages share. */
export function textTable(
  texts: readonly ChosenText[],
  shape: IdTree,
  asHtml: (markup: string) => object,
): TextTable {
  const byId = new Map<string, string | Formatter>();

  const valueOf = (text: ChosenText): unknown => {
    const { id, message, html } = text;
    if (!text.takesArguments && typeof message === 'string') {
      byId.set(id, message);
      return html ? asHtml(message) : message;
    }
    let compiled: Format | undefined;
    const format: Formatter = (args) => {
      const result = (compiled ??= compileMessage(text))(args ?? {});
      text.onUse?.(result);
      return result;
    };
    byId.set(id, format);
    return html ? (args?: TextArguments) => asHtml(format(args)) : format;
  };
  const objectOf = (tree: IdTree): object => {
    // With no prototype, `constructor` and `__proto__` are ids like any other.
    const own = tree.has(ownText) ? valueOf(texts[tree.get(ownText) as number]!) : undefined;
    const printable: PropertyDescriptorMap = Object.fromEntries(
      typeof own === 'string' ? [['toString', { value: () => own }]] : [],
    );
    const group = (typeof own === 'string' || !own ? Object.create(null, printable) : own) as Record<
      string,
      unknown
    >;
    for (const [key, node] of tree)
      if (key !== ownText) group[key] = typeof node === 'number' ? valueOf(texts[node]!) : objectOf(node);
    return Object.freeze(group);
  };

  return {
    tree: objectOf(shape),
    resolve(id, args) {
      const text = byId.get(id);
      return typeof text === 'function' ? text(args) : text;
    },
  };
}
