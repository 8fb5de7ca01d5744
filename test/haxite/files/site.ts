import { join } from 'node:path';
import {
  DatabaseAdmin,
  defineMetadata,
  files,
  formOf,
  get,
  level,
  mount,
  post,
  recordOf,
  resource,
  transaction,
} from 'haxite';
import { testSite } from 'haxite/testing';
import sharp from 'sharp';
import { z } from 'zod';
import { migrationsOf } from '../../../server/haxite/app/load-site.js';
import { builtInParts } from '../../../server/haxite/app/parts.js';
import { writeMigration } from '../../../server/haxite/orm/index.js';
import { tempFolder } from '../../support/folders.js';
import * as models from './models.js';

const { Claim, Memo } = models;
const Form = formOf(Claim, ['title', 'proof', 'photo', 'poster', { receipts: ['label', 'scan'] }]);
const Draft = Form.extend({
  loose: z.file().optional(),
});
const Own = z.object({ claim: recordOf(Claim, { may: 'change' }) });
const Attachment = formOf(Memo, ['attachment']);
const Many = z.object({ all: z.array(Attachment.shape.attachment.unwrap()), note: z.string().max(5) });
const notOnSunday = defineMetadata({
  name: 'notOnSunday',
  on: ['method'],
  when: 'afterArguments',
  guard: () => (c) => (c.args.title === 'Sunday' ? c.refuse(403) : undefined),
});

@level(1)
class Claims {
  @get('/new') write(c) {
    return c.render('claim', { claim: null });
  }
  @post('/new', Draft) @notOnSunday() async add(c, args) {
    const { id } = await transaction(async () => {
      const claim = await Form.createAs(c.user, args);
      if (args.title === 'Undo') throw new Error('Undone.');
      return claim;
    });
    return c.redirect(`/claims/${id}`, { info: await args.loose?.text() });
  }
  @get('/:claim', Own) edit(c, args) {
    return c.render('claim', args);
  }
  @post('/:claim', Draft.extend(Own.shape)) async revise(c, args) {
    await Form.update(args.claim, args);
    return c.redirect(c.uri);
  }
}

class Site {
  claims = mount(Claims);
  api = mount(resource(Claim));
  @level(1) db = mount(DatabaseAdmin);

  @get('/memos') memos(c) {
    return c.render('memos');
  }
  @post('/memos', Many) async addMemos(c, { all }) {
    for (const attachment of all) await Memo.create({ attachment });
    return c.json(all);
  }
  @get('/memo') memoForm(c) {
    return c.render('memo');
  }
  @post('/memo', Attachment) async addMemo(c, args) {
    return c.json(await Attachment.create(args));
  }
  @get('/memos/:memo', z.object({ memo: recordOf(Memo) })) memo(c, { memo }) {
    return files.send(c, memo.attachment);
  }
  @post('/plain', z.object({ file: z.file() })) plain(c, { file }) {
    return c.json(file.size);
  }
}

const framework = await Promise.all(builtInParts.map(migrationsOf));

export async function openClaims({ parts = [files()], ...options }: any = {}) {
  const root = tempFolder({
    'package.json': '{ "type": "module" }',
    'server/site/models/all.ts': `export * from ${JSON.stringify(join(import.meta.dirname, 'models.ts'))};`,
    'locales/en.json': '{ "name": "Claims" }',
    'views/shell.njk': '{% block content %}{% endblock %}',
    'views/claim.njk': `{{ info }}{{ form('claims.revise' if claim else 'claims.add', { claim: claim.id } if claim, values=claim) }}`,
    'views/memos.njk': `{{ form('addMemos') }}`,
    'views/memo.njk': `{{ form('addMemo') }}`,
  });
  const sets = [...framework, { source: 'site', migrations: [] }];
  writeMigration({ folder: join(root, 'migrations'), name: 'claims', models: Object.values(models), sets });
  const logs: string[] = [];
  const site = { folder: join(root, 'server/site'), routes: Site, parts };
  const app = await testSite(site, { ...options, logTo: { write: (line) => logs.push(line) } });
  return Object.assign(app, { logs, root });
}

/** A list gives several inputs of one name. */
export function formWith(values) {
  const form = new FormData();
  for (const [name, all] of Object.entries(values))
    for (const value of [all].flat()) form.append(name, value as any);
  return form;
}

export const named = (name, ...content) => new File(content, name, { type: 'image/png' });
export const pdf = (name = 'a.pdf', text = '') => named(name, `%PDF-1.4\n${text}`);
/** What a browser sends for a file input that is left empty. */
export const noFile = new File([], '', { type: 'application/octet-stream' });
export const blank = (width, height) => sharp({ create: { width, height, channels: 3, background: 'teal' } });

export const keptIn = (page: string) => ({
  'haxite-kept-file': Array.from(
    page.matchAll(/name="haxite-kept-file" value="(.*?)"/g),
    ([, value]) => value,
  ),
});
