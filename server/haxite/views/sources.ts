import { isUtf8 } from 'node:buffer';
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SyntaxMistake } from './syntax/nodes.js';

/** Maps the name of every file under `roots` to its path. The first root that has a name wins. */
export function listSources(roots: readonly string[]): Map<string, string> {
  const files = new Map<string, string>();
  const visit = (folder: string, prefix: string, above: string[]): void => {
    const real = realpathSync(folder);
    if (above.includes(real)) return;
    for (const entry of readdirSync(folder, { withFileTypes: true }).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    )) {
      if (entry.name.startsWith('.')) continue;
      const [name, path] = [prefix + entry.name, join(folder, entry.name)];
      const kind = entry.isSymbolicLink() ? statSync(path, { throwIfNoEntry: false }) : entry;
      if (kind?.isDirectory()) visit(path, `${name}/`, [...above, real]);
      else if (kind?.isFile() && !files.has(name)) files.set(name, path);
    }
  };
  for (const root of roots) if (existsSync(root)) visit(resolve(root), '', []);
  return files;
}

/** Reads a template, refusing bytes that would reach the page as `�`. */
export function readSource(file: string): string {
  const bytes = readFileSync(file);
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString();
  const lines = bytes.toString('latin1').split('\n');
  const lineno = lines.findIndex((line) => line.includes('\0') || !isUtf8(Buffer.from(line, 'latin1')));
  const colno = Math.max(
    0,
    Buffer.from(lines[lineno] ?? '', 'latin1')
      .toString()
      .indexOf('\uFFFD'),
  );
  const looks = bytes.includes(0) ? ' (it looks like UTF-16)' : '';
  throw new SyntaxMistake(`This file is not in UTF-8${looks}. Save it as UTF-8.`, { lineno, colno });
}
