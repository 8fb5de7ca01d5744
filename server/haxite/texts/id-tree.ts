export type IdTree<T> = Map<string, { leaf: T } | { branch: IdTree<T> }>;

/** Nests items by the dots in their ids. Beside a text `a`, the text `a.b` keeps its dot: `t['a.b']`. */
export function idTree<T extends { id: string }>(items: readonly T[]): IdTree<T> {
  const ids = new Set(items.map(({ id }) => id));
  const root: IdTree<T> = new Map();
  for (const item of items) {
    const path = pathOf(item.id, ids);
    const last = path.pop()!;
    let tree = root;
    for (const key of path) {
      let node = tree.get(key);
      if (!node || !('branch' in node)) tree.set(key, (node = { branch: new Map() }));
      tree = node.branch;
    }
    tree.set(last, { leaf: item });
  }
  return root;
}

function pathOf(id: string, ids: ReadonlySet<string>): string[] {
  const keys = id.split('.');
  // An id such as "Wait..." is a sentence, not a path.
  if (keys.includes('')) return [id];
  for (let end = 1; end < keys.length; end++) {
    if (ids.has(keys.slice(0, end).join('.')))
      return [...keys.slice(0, end - 1), keys.slice(end - 1).join('.')];
  }
  return keys;
}
