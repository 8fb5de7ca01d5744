import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { listFiles } from '../disk/list-files.js';
import { TemplateSyntaxError } from './syntax/nodes.js';

/** Maps the name of every file under `roots` to its path. The first root that has a name wins. */
export function listSources(roots: readonly string[]): Map<string, string> {
  const files = new Map<string, string>();
  for (const root of roots)
    for (const name of listFiles(root, () => false))
      if (!files.has(name)) files.set(name, resolve(root, name));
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
  throw new TemplateSyntaxError(`This file is not in UTF-8${looks}. Save it as UTF-8.`, { lineno, colno });
}
