import fc from 'fast-check';
import { expect, test } from 'vitest';
import { databases } from '../../support/databases.js';
import { legacySite } from './legacy.js';
import { confirm, edit, idsOf, preview, textOf } from './pages.js';
import { columnTypes, preludes, randomTable, type RandomTable } from './random-tables.js';

const seed = Number(process.env.SEED ?? 13);

/** Each row as the database itself writes it. */
function dumpSql(database: string, table: string, { columns }: RandomTable) {
  const exactly = ({ type }, at: number) => {
    if (database === 'sqlite') return `typeof(c${at}), c${at}`;
    if (database === 'postgres') return `c${at}`;
    return type === 'float' ? `cast(c${at} as double)` : `hex(c${at}), hex(concat(c${at}))`;
  };
  return `select ${columns.map(exactly).join()} from ${table} order by n`;
}

for (const { name, available, start } of databases) {
  test.skipIf(!available)(
    `random ${name} tables are unchanged by their forms, and by an export and an import (seed ${seed})`,
    async () => {
      const tables = columnTypes[name].map(
        (type, at) =>
          fc.sample(randomTable(name, type), {
            seed: seed * 1000 + at,
            numRuns: 1,
            unbiased: at % 2 === 0,
          })[0],
      );
      const schema = tables.map(({ sql }, at) => sql.replaceAll('TABLE', `t${at}`)).join('\n');
      const { admin, rows, run, exported } = await legacySite(
        await (await start()).fresh(),
        preludes[name] + schema,
      );

      for (const [at, random] of tables.entries()) {
        const table = `t${at}`;
        const dump = () => rows(dumpSql(name, table, random));
        const [before, file] = [await dump(), await exported(table)];
        const context = `${random.sql}\n${file}`;

        const ids = idsOf(await admin.get(`/db/${table}`));
        for (const id of ids.slice(0, 3)) {
          const path = `/db/${table}/${encodeURIComponent(id)}`;
          expect.soft((await admin.get(path)).status, `${path} of ${context}`).toBe(200);
          await edit(admin, path);
        }
        expect.soft(await dump(), context).toEqual(before);
        if (ids.length > 0)
          expect.soft(textOf(await preview(admin, table, file)), context).toContain('0 to add, 0 to change');

        await run(`delete from ${table}`);
        const page = await preview(admin, table, file);
        const canConfirm = page.text.includes('name="confirmed"');
        if (canConfirm) await confirm(admin, table, page);
        const lossyAt = random.columns.findIndex(({ lossy }) => lossy);
        if (lossyAt < 0) expect.soft(await dump(), `${context}\n${textOf(page)}`).toEqual(before);
        else if (String(await dump()) !== String(before))
          expect
            .soft(textOf(page), context)
            .toMatch(canConfirm ? `“C${lossyAt}” cannot be written` : 'nothing is imported');
      }
    },
    300_000,
  );
}
