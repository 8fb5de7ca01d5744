import type { Manifest } from './manifest.js';

/** Gives the declaration file that fills `Haxite.Css` and `Haxite.Assets`. */
export function assetTypes({ files, cssTypes }: Manifest): string {
  const modules = Object.entries(cssTypes).flatMap(([name, members]) => [
    `readonly ${JSON.stringify(name)}: {`,
    ...members.map((member) => `  ${member}`),
    '};',
  ]);
  const names = Object.keys(files).map((name) => `${JSON.stringify(name)}: true;`);
  return [
    '// Generated from the styles and assets.',
    'export {};',
    '',
    'declare global {',
    '  namespace Haxite {',
    ...interfaceOf('Css', modules),
    ...interfaceOf('Assets', names),
    '  }',
    '}',
    '',
  ].join('\n');
}

function interfaceOf(name: string, members: string[]): string[] {
  return [`    interface ${name} {`, ...members.map((member) => `      ${member}`), '    }'];
}
