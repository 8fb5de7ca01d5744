/** Groups by key, with each text given as its index in the list that the tree was made of. */
export type IdTree = Map<string, number | IdTree>;

/** Where a group keeps the text that it is itself, as `greet` beside `greet.message`. No id has a NUL. */
export const ownText = '\0';

/** Nests texts by the dots in their ids. Beside a text `a`, the text `a.b` keeps its dot: `t['a.b']`. */
export function idTree(texts: readonly { id: string; wraps?: boolean }[]): IdTree {
  const ids = new Set(texts.flatMap(({ id, wraps }) => (wraps ? [] : [id])));
  const root: IdTree = new Map();
  for (const [index, { id, wraps }] of texts.entries()) {
    const path = pathOf(id, ids);
    if (wraps && path.length === id.split('.').length) path.push(ownText);
    const last = path.pop()!;
    let tree = root;
    for (const key of path) {
      let group = tree.get(key);
      if (typeof group !== 'object') tree.set(key, (group = new Map()));
      tree = group;
    }
    tree.set(last, index);
  }
  return root;
}

/** Gives `a` and `a.b` for `a.b.c`. */
export function parentIds(id: string): string[] {
  const parents: string[] = [];
  for (let dot = id.indexOf('.'); dot !== -1; dot = id.indexOf('.', dot + 1)) parents.push(id.slice(0, dot));
  return parents;
}

function pathOf(id: string, ids: ReadonlySet<string>): string[] {
  const keys = id.split('.');
  // An id such as "Wait..." is a sentence, not a path.
  if (keys.includes('')) return [id];
  const end = parentIds(id).findIndex((parent) => ids.has(parent));
  return end === -1 ? keys : [...keys.slice(0, end), keys.slice(end).join('.')];
}
