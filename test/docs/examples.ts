import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { copySite } from '../support/copy-site.js';
import { repoRoot } from '../support/folders.js';

interface Block {
  page: string;
  /** The page's line on which `code` begins; absent for a file that a diff has changed. */
  line?: number;
  code: string;
  path: string;
  /** Whether its first line named its path. */
  placed: boolean;
}

const fence = /^( *)```(\w+)[^\n]*\n([^]*?)^ *```/gm;
const marker = /^(?:\/\/|\{#|<!--) *([\w./-]+\.(?:ts|njk|xml|scss))(?: *(?:#\}|-->))? *\n/;

/** An added line goes after the unchanged line above it, or else at the top of the file. */
function applyDiff(diff: string, path: string, before: string) {
  const lines = before.split('\n');
  let at = 0;
  for (const [, sign, text] of diff.matchAll(/^([ +-])(.+)/gm)) {
    if (sign === '+') {
      lines.splice(at++, 0, text);
      continue;
    }
    at = lines.indexOf(text, at);
    if (at < 0) throw new Error(`A diff expects "${text}" in ${path}.`);
    if (sign === '-') lines.splice(at, 1);
    else at++;
  }
  return lines.join('\n');
}

/** Each TypeScript block of a page, each block whose first line names a file, and each diff of a file just named. */
export function blocksOf(page: string, text: string) {
  const blocks: Block[] = [];
  for (const { 1: indent, 2: language, 3: body, index } of text.matchAll(fence)) {
    const code = body.replace(new RegExp(`^${indent}`, 'gm'), '');
    const line = text.slice(0, index).split('\n').length + 1;
    const changed = language === 'diff' && /`([\w./-]+\/[\w.-]+)`[^`]*$/.exec(text.slice(0, index))?.[1];
    if (changed) {
      const before =
        blocks.findLast(({ path }) => path === changed)?.code ??
        readFileSync(join(repoRoot, changed), 'utf8');
      blocks.push({ page, code: applyDiff(code, changed, before), path: changed, placed: true });
      continue;
    }
    const path = marker.exec(code)?.[1];
    const own = `example-${page.replace(/\W/g, '-')}-${line}`;
    if (path === undefined) {
      if (/^(ts|typescript)$/.test(language))
        blocks.push({
          page,
          line,
          code: `${code}\nexport {};\n`,
          path: `server/site/${own}.ts`,
          placed: false,
        });
      continue;
    }
    // A later version of a file wins. The earlier is still compiled, under a name that the site does not load.
    const earlier = blocks.findIndex((block) => block.path === path);
    if (earlier >= 0 && path.endsWith('.ts')) blocks[earlier].path = path.replace(/\.ts$/, `.${own}.test.ts`);
    else if (earlier >= 0) blocks.splice(earlier, 1);
    blocks.push({ page, line: line + 1, code: code.replace(marker, ''), path, placed: true });
  }
  return blocks;
}

/** One copy of the site, so that each check after the first is incremental. */
export function exampleSite() {
  const site = copySite();
  const tsconfig = JSON.parse(readFileSync(join(site.root, 'tsconfig.json'), 'utf8'));
  site.write({
    'tsconfig.json': JSON.stringify({ ...tsconfig, include: [...tsconfig.include, 'test', '*.ts'] }),
  });

  /** Runs `haxite check` with the blocks in place, and gives its errors by their lines in the pages. */
  return async function errorsIn(blocks: Block[]) {
    const replaced = blocks.filter(({ path }) => existsSync(join(site.root, path)));
    const originals = Object.fromEntries(
      replaced.map(({ path }) => [path, readFileSync(join(site.root, path))]),
    );
    site.write(Object.fromEntries(blocks.map(({ path, code }) => [path, code])));
    try {
      const problems = await site.check({ strict: false });
      // A reader writes an example's migration with a command.
      return problems
        .filter((problem) => !/: warning: |haxite db diff/.test(problem))
        .map((problem) =>
          problem.replace(/^([^:]+):(\d+)/, (place, path, line) => {
            const block = blocks.findLast((each) => each.path === path);
            return block?.line ? `${block.page}:${block.line + Number(line) - 1}` : place;
          }),
        );
    } finally {
      for (const { path } of blocks) rmSync(join(site.root, path), { force: true });
      site.write(originals);
    }
  };
}
