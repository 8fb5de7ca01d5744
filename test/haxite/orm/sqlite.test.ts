import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase, transaction } from '../../../server/haxite/orm/index.js';
import { tempFolder } from '../../support/folders.js';
import { library, Writer } from './library.js';
import { project } from './pulled.js';
import { gate, openWith } from './sites.js';

test('a relative path starts from the root, and its folder is made', async () => {
  const root = tempFolder();
  await (await openDatabase('sqlite:data/deep/site.db', { root })).close();
  expect(existsSync(join(root, 'data/deep/site.db'))).toBe(true);
});

test('a bad URL or file is named, without the password', async () => {
  const root = tempFolder({
    'notes.db': 'This is not a database, though it is long enough to look like one.',
  });
  await expect(openDatabase('sqlite:notes.db', { root })).rejects.toThrow(
    /notes.db cannot be opened: file is not a database/,
  );
  const { message } = await openDatabase('oracle://me:hunter2@host/x').catch((error) => error);
  expect([message.startsWith('The database URL must be'), message.includes('hunter2')]).toEqual([
    true,
    false,
  ]);
});

test('in memory too, a waiting transaction is hidden from other requests and does not take their writes with it', async () => {
  const database = await openWith('sqlite::memory:', library);
  onTestFinished(() => database.close());
  const [written, finish] = [gate(), gate()];
  const slow = transaction(async () => {
    await Writer.create({ login: 'inside' });
    written.open();
    await finish.opened;
    throw new Error('undo');
  }).catch(() => {});
  await written.opened;
  const others = Promise.all([Writer.count(), Writer.create({ login: 'outside' })]);
  setTimeout(finish.open, 20);
  await slow;
  expect([(await others)[0], await Writer.all()]).toMatchObject([0, [{ login: 'outside' }]]);
});

test('three processes create, migrate and write to one file at once', async () => {
  const cwd = project({
    'worker.ts': `
      import { Writer, library } from '${join(import.meta.dirname, 'library.js')}';
      import { openWith } from '${join(import.meta.dirname, 'sites.js')}';
      const database = await openWith('sqlite:site.db', library);
      const add = () => database.transaction(async () => Writer.create({ login: 'n' + (await Writer.count()) }));
      await Promise.all(Array.from({ length: 100 }, add));
      await database.close();`,
  });
  const run = () =>
    promisify(execFile)(process.execPath, ['--conditions=haxite-source', '--import', 'tsx', 'worker.ts'], {
      cwd,
    });
  await Promise.all([run(), run(), run()]);
  const database = await openDatabase('sqlite:site.db', { root: cwd });
  onTestFinished(() => database.close());
  expect(await Writer.count()).toBe(300);
});
