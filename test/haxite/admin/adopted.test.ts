import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { DatabaseAdmin, level, mount, User } from 'haxite';
import { testSite } from 'haxite/testing';
import { expect, onTestFinished, test } from 'vitest';
import { project } from '../orm/pulled.js';

class Site {
  @level(10) db = mount(DatabaseAdmin);
}

test("an adopted table's values are still exported as the database spells them", async () => {
  const root = project({
    'server/site/models/log.ts': `import { model, timestamp } from 'haxite/orm';
      export class Log extends model('log', { at: timestamp() }, { timestamps: false }) {}`,
    'migrations/1-adopt.ts': `export default [
      { createTable: 'old', adopt: true, columns: { id: { type: 'id' }, at: { type: 'timestamp' } } },
      { renameTable: 'old', to: 'log' },
    ];`,
  });
  new Sqlite(join(root, 'old.db'))
    .exec(
      `create table old (id integer primary key, at datetime); insert into old values (1, '2024-01-01 10:00:00.50')`,
    )
    .close();
  const env = { DATABASE_URL: `sqlite:${join(root, 'old.db')}` };
  const app = await testSite({ folder: join(root, 'server/site'), routes: Site }, { env });
  onTestFinished(() => app.close());
  const admin = app.visitor();
  await admin.signIn(await app.database.run(() => User.create({ login: 'ann', level: 10 })));
  expect((await admin.get('/db/log/export')).text).toContain('1,2024-01-01 10:00:00.50\r\n');
});
