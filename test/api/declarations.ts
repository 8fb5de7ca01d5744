import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { SyntaxKind } from 'typescript/ast';
import { API, SymbolFlags } from 'typescript/sync';
import { repoRoot, tempFolder } from '../support/folders.js';

/** Emits the package's types as `npm pack` does, and gives the folder of a package that holds only those. */
function emitTypes() {
  const root = tempFolder();
  cpSync(join(repoRoot, 'package.json'), join(root, 'package.json'));
  symlinkSync(join(repoRoot, 'node_modules'), join(root, 'node_modules'));
  const options = [
    '--project',
    'tsconfig.package.json',
    '--emitDeclarationOnly',
    '--outDir',
    join(root, 'lib'),
  ];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...options], { cwd: repoRoot });
  return root;
}

function entryPoints(root: string) {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  return Object.entries<any>(exports)
    .filter(([, targets]) => targets.default)
    .flatMap(([path, targets]) => [
      [`haxite${path.slice(1)}`, targets.default],
      ...(targets.browser ? [[`haxite${path.slice(1)}, in a browser`, targets.browser.default]] : []),
    ])
    .map(([name, target]) => ({ name, file: join(root, target.replace(/\.js$/, '.d.ts')) }));
}

function statementOf(node) {
  while (node.parent && node.parent.kind !== SyntaxKind.SourceFile) node = node.parent;
  return node;
}

const sourceOf = (statement) => statement.getSourceFile().text.slice(statement.pos, statement.end);
const comments = /^\s*\/\*\*[^]*?\*\/\n/gm;

function tidy(source) {
  return source
    .replace(/^ *(#private|private \w[^;(]*);\n/gm, '')
    .replace(/import\(["'][^"']*\.js["']\)\./g, '')
    .replace(/^(\s*)(export )?(declare (?!global))?/, '')
    .replace(/^ +/gm, (indent) => indent.slice(indent.length / 2))
    .trim();
}

export interface Declaration {
  name: string;
  /** With no comments. */
  text: string;
  comment: string;
  /** With the comments of its members. */
  documented: string;
}

function declarationOf(name: string, source: string): Declaration {
  const [, comment = '', rest] = /^\s*(?:\/\*\*([^]*?)\*\/\n)?([^]*)/.exec(source)!;
  return {
    name,
    text: tidy(source.replace(comments, '')),
    comment: comment.replace(/^ *\* ?/gm, '').trim(),
    documented: tidy(rest),
  };
}

/** The exports of each entry point, then every declaration that they reach, and what is wrong with those. */
export function publicApi() {
  const root = emitTypes();
  const lib = join(root, 'lib');
  const entries = entryPoints(root);
  const api = new API({ cwd: root });
  try {
    const options = { strict: true, noEmit: true, types: ['node'] };
    const program = api.createProgram(
      entries.map(({ file }) => file),
      options,
    );
    const { checker } = program.getProject();
    const reached = new Map<string, Declaration>();

    const errors: string[] = [];

    function reach(symbol) {
      const target = symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      for (const handle of target.declarations.filter(({ path }) => path.startsWith(lib))) {
        const statement = statementOf(handle.resolve());
        const key = `${handle.path}:${statement.pos}`;
        if (statement.kind === SyntaxKind.SourceFile || reached.has(key)) continue;
        const name = (statement.name ?? statement.declarationList?.declarations[0].name)?.text ?? '';
        reached.set(key, declarationOf(name, sourceOf(statement)));
        for (const { pos, text } of program.getSemanticDiagnostics(handle.path))
          if (pos >= statement.pos && pos < statement.end) errors.push(`${name}: ${text}`);
        const names = [];
        function collect(node) {
          if (node.kind === SyntaxKind.Identifier) names.push(node);
          node.forEachChild(collect);
        }
        collect(statement);
        for (const each of checker.getSymbolAtLocation(names)) if (each) reach(each);
      }
    }

    function declarationsOf(symbol) {
      const target = symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      return target.declarations.map((handle) =>
        reached.get(`${handle.path}:${statementOf(handle.resolve()).pos}`),
      );
    }

    const exported = entries.map(({ name, file }) => {
      const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
      symbols.forEach(reach);
      return {
        entry: name,
        exports: new Map<string, Declaration[]>(
          symbols.map((symbol) => [symbol.name, declarationsOf(symbol)]),
        ),
      };
    });
    const lists = exported.map(({ entry, exports }) =>
      [`== ${entry}`, ...[...exports.keys()].sort()].join('\n'),
    );
    const declarations = [...reached.values()]
      .map(({ name, text }) => `${name}\0${text}`)
      .sort()
      .map((keyed) => keyed.split('\0')[1]);
    return {
      errors,
      exported,
      reached: [...reached.values()],
      text: `${[...lists, '== Declarations', ...declarations].join('\n\n')}\n`,
    };
  } finally {
    api.close();
  }
}
