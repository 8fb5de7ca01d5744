import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { listFiles } from '../disk/list-files.js';
import { writeAdoption } from '../orm/index.js';
import { declarationOf } from '../orm/models/definition.js';
import { quoted } from '../orm/source-text.js';
import { sourceProject, withDatabase } from './db.js';

/** The source without the model's `managed: false`. It is unchanged if that is not plainly there. */
function withoutOption(source: string, table: string): string {
  const names = [quoted(table), JSON.stringify(table)];
  const isTheModel = (piece: string): boolean =>
    names.some((name) => piece.replace(/^model\(\s*/, '').startsWith(name));
  return source
    .split(/(?=\bmodel\()/)
    .map((piece) =>
      isTheModel(piece) ? piece.replace(/,\s*managed: false\b|\s*\bmanaged: false\b,?/, '') : piece,
    )
    .join('');
}

function markManaged(folder: string, table: string): string | undefined {
  for (const name of listFiles(folder).filter((each) => each.endsWith('.ts'))) {
    const file = join(folder, name);
    const source = readFileSync(file, 'utf8');
    const edited = withoutOption(source, table);
    if (edited === source) continue;
    writeFileSync(file, edited);
    return file;
  }
  return undefined;
}

/** Writes a migration that describes existing tables, and makes their models managed. */
export function adopt(named: string[]): Promise<void> {
  const project = sourceProject('adopt');
  return withDatabase(project, async (database, { models, migrations: sets }) => {
    const folder = join(project.root, 'migrations');
    const { file, tables, notes } = await writeAdoption(database, { folder, tables: named, models, sets });
    console.log(`Wrote ${relative('.', file)}.`);
    for (const model of models) {
      if (!tables.includes(model.table) || declarationOf(model).options.managed !== false) continue;
      const edited = markManaged(join(project.root, 'server/site/models'), model.table);
      if (edited) console.log(`Removed "managed: false" from ${relative('.', edited)}.`);
      else console.warn(`warning: Remove "managed: false" from the model ${model.name} by hand.`);
    }
    for (const note of notes) console.warn(`note: ${note}`);
    console.log('No table was changed. For changes to these models, run "haxite db diff NAME".');
  });
}
