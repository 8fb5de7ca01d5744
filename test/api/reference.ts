import type { Declaration, publicApi } from './declarations.js';

const introduction = `# API reference

This page lists every export, with the text of its doc comment, which an editor shows too. It is generated from the
source. The other pages of the manual explain how the pieces are used together.
`;

const notes = {
  'haxite/env':
    'Importing it loads the site’s `.env` into `process.env`. A build starts with it. It exports nothing.',
};

const code = (text: string) => `\`\`\`ts\n${text}\n\`\`\``;
const byName = (a: string, b: string) => a.localeCompare(b, 'en');

function section(name: string, declarations: Declaration[]) {
  const [prose, ...examples] = (declarations.find(({ comment }) => comment)?.comment ?? '').split('@example');
  const signature = code(declarations.map(({ documented }) => documented).join('\n'));
  const shown = examples.map((example) => `For example:\n\n${code(example.trim())}`);
  return [`### ${name}`, prose.trim(), signature, ...shown].filter(Boolean).join('\n\n');
}

/** The text of docs/api.md. What several entry points export is described under the first. */
export function reference({ exported, reached }: ReturnType<typeof publicApi>) {
  const described = new Set<Declaration>();
  const chapters = exported.map(({ entry, exports }) => {
    const names = [...exports.keys()].sort(byName);
    const again = names.filter((name) => described.has(exports.get(name)![0]));
    const fresh = names.filter((name) => !again.includes(name));
    for (const name of fresh) for (const declaration of exports.get(name)!) described.add(declaration);
    const repeated =
      again.length > 0 && `It has these, as above: ${again.map((name) => `\`${name}\``).join(', ')}.`;
    const sections = fresh.map((name) => section(name, exports.get(name)!));
    return [`## ${entry}`, notes[entry], repeated, ...sections].filter(Boolean).join('\n\n');
  });
  const others = reached
    .filter((each) => !described.has(each) && /^(class|interface) [^]*\/\*\*/.test(each.documented))
    .filter(({ name }) => name !== 'RecordState')
    .sort((a, b) => byName(a.name, b.name))
    .map((each) => section(each.name, [each]));
  const last = ['## Types that the exports use', 'These cannot be imported by name.', ...others].join('\n\n');
  return `${[introduction.trim(), ...chapters, last].join('\n\n')}\n`;
}
