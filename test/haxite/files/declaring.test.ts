import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { file, files, image } from 'haxite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { mediaTypeOf } from '../../../server/haxite/files/media-type.js';
import { labelFor } from '../../../server/haxite/files/names.js';
import { storeOf } from '../../../server/haxite/files/running.js';
import { copiesOf } from '../../../server/haxite/files/sizes.js';
import { parseAddress } from '../../../server/haxite/files/storage/address.js';
import { openStorage } from '../../../server/haxite/files/storage/open.js';
import { sweep } from '../../../server/haxite/files/sweep.js';
import { tempFolder } from '../../support/folders.js';
import { builtSite } from '../../support/paths.js';
import { Memo } from './models.js';
import { formWith, openClaims, pdf } from './site.js';

const seeded = { seed: 18, numRuns: 300 };

async function open(options?) {
  const app = await openClaims(options);
  onTestFinished(() => app.close());
  return app;
}

test.each([
  [() => file({ max: '5 megs' as never }), `The max of file() must be like '5 MB'`],
  [() => file({ max: 0 }), 'The max of file()'],
  [() => image({ max: '1 GB' }), 'at most 200 MB'],
  [() => file({ types: ['pdf' as never] }), `The types of file() must be media types, such as 'text/csv'`],
  [() => file({ types: [] }), 'The types of file()'],
  [() => image({ types: ['image/svg+xml' as never] }), 'must be some of image/jpeg'],
  [
    () => image({ sizes: { card: [640] as never } }),
    'The size "card" of image() must be a width or [width, height]',
  ],
  [() => image({ sizes: { card: 0.5 } }), 'The size "card"'],
])('a mistaken field says what it takes (%#)', (declare, message) => expect(declare).toThrow(message));

test.each([
  ['cars.csv', 'BMW,1\r\nFiat,2\r\n', 'text/csv'],
  ['CARS.CSV', Buffer.from('\uFEFFa;é\n', 'utf16le'), 'text/csv'],
  ['cars.csv', Buffer.from('a;b\n', 'utf16le').swap16(), 'text/csv'],
  ['cars.csv', Buffer.from('Citroën;1\n\x1a', 'latin1'), 'text/csv'],
  ['cars.csv', 'BMW,Mini\0\0,1\n', 'text/csv'],
  ['gifts.txt', 'GIFTS', 'text/plain'],
  ['cars.csv', '\uFEFF <!-- a --> <HTML>', 'text/html'],
  [
    'photo.png',
    Buffer.from('\uFEFF<?xml version="1.0"?>\n<!DOCTYPE svg PUBLIC>', 'utf16le'),
    'image/svg+xml',
  ],
  ['feed.txt', '<?xml version="1.0"?><rss/>', 'application/xml'],
  ['a.txt', '%PDF-1.7\n', 'application/pdf'],
  ['a.csv', Buffer.from([0x4d, 0x5a, 0x90, 0, 3, 0, 0, 0]), 'application/x-msdownload'],
  ['a.pdf', Buffer.from([1, 2, 3]), 'application/octet-stream'],
  ['a.pdf', zipSync({ a: new Uint8Array(9) }), 'application/zip'],
  ['a.xls', Buffer.from('d0cf11e0a1b11ae10000', 'hex'), 'application/vnd.ms-excel'],
])('%s is judged by its content (%#)', async (name, content, type) => {
  expect(await mediaTypeOf(Buffer.from(content), name)).toBe(type);
});

test('any name gives a label that its column holds, and reads back', () => {
  expect(['C:\\Users\\me\\a.txt', '..', 'a/', 'a\u202egpj.exe\r\n', 'e\u0301'].map(labelFor)).toEqual([
    'a.txt',
    'file',
    'file',
    'agpj.exe',
    'é',
  ]);
  expect(labelFor(`a${'😀'.repeat(200)}.pdf`)).toMatch(/^a(😀){97}\.pdf$/u);
  const { file: codec, length } = image().settings as any;
  const facts = {
    id: 'f'.repeat(32),
    size: 8e10,
    type: `application/${'x'.repeat(80)}`,
    width: 65_000,
    height: 1000,
  };
  fc.assert(
    fc.property(fc.string({ unit: 'binary', maxLength: 400, size: 'max' }), (sent) => {
      const name = labelFor(sent);
      const stored = codec.write({ ...facts, name });
      expect(stored.length).toBeLessThanOrEqual(length);
      expect(codec.read(stored)).toMatchObject({ ...facts, name });
    }),
    seeded,
  );
});

test('no copy of an image is empty, larger than the image, or too large for WebP', () => {
  const [side, wanted] = [fc.integer({ min: 1, max: 60_000 }), fc.integer({ min: 1, max: 4096 })];
  fc.assert(
    fc.property(side, side, fc.oneof(wanted, fc.tuple(wanted, wanted)), (width, height, rule) =>
      copiesOf({ width, height }, rule).every(
        (copy) =>
          Math.min(copy.width, copy.height) >= 1 &&
          copy.width <= width &&
          copy.height <= Math.min(height, 16_383),
      ),
    ),
    seeded,
  );
});

test('FILES_URL names a folder or a bucket, which has TLS unless it is on this machine', () => {
  expect(parseAddress('file:///srv/my%20files')).toEqual({ folder: '/srv/my files' });
  expect(parseAddress('s3://key:a/b+c%40@s3.example/media/site/a?region=auto')).toEqual({
    bucket: {
      url: 'https://s3.example/media',
      prefix: 'site/a/',
      accessKeyId: 'key',
      secretAccessKey: 'a/b+c@',
      region: 'auto',
    },
  });
  const urls = ['localhost:9000/b', 'store:9000/b?tls=off', '127.0.0.1:80/b?tls=on'].map(
    (rest) => (parseAddress(`s3://k:s@${rest}`) as any).bucket.url,
  );
  expect(urls).toEqual(['http://localhost:9000/b', 'http://store:9000/b', 'https://127.0.0.1:80/b']);
});

test.each(['data/files', 'file://data', 's3://k:hush@host', 's3://host/b', 's3://k:hush@host/b?ssl=0'])(
  'FILES_URL=%s stops the start, and is not quoted',
  async (FILES_URL) => {
    const { message } = await openClaims({ env: { FILES_URL } }).catch((error) => error);
    expect(message).toMatch(/^FILES_URL is not valid\. .*(s3:\/\/KEY|tls=off)/);
    expect(message).not.toContain('hush');
  },
);

test('a fault of the bucket’s server is tried again, and a refusal names the variable', async () => {
  const answers = [
    [503, ''],
    'drop',
    [200, ''],
    [403, '<Error><Code>AccessDenied</Code></Error>'],
    [200, '<Error><Code>Late</Code></Error>'],
  ];
  const bodies: string[] = [];
  const server = createServer(async (request, response) => {
    bodies.push(await text(request));
    const answer: any = answers.shift();
    if (answer === 'drop') response.destroy();
    else response.writeHead(answer[0]).end(answer[1]);
  });
  await new Promise<void>((done) => server.listen(0, '127.0.0.1', done));
  const storage = await openStorage(
    parseAddress(`s3://k:s@127.0.0.1:${(server.address() as AddressInfo).port}/b`),
    '',
  );
  onTestFinished(() => storage.close().then(() => void server.close()));
  const write = () => storage.write('a', 'b', [Buffer.from('Whole')]);
  await write();
  expect(bodies).toEqual(['Whole', 'Whole', 'Whole']);
  await expect(write()).rejects.toThrow('the bucket of FILES_URL, failed: 403 AccessDenied.');
  await expect(write()).rejects.toThrow('failed: Late.');
});

test('a test site’s files are temporary, whatever the environment says, and any other’s are in data/files', async () => {
  const temporary = tempFolder();
  vi.stubEnv('FILES_URL', `file:${join(temporary, 'real')}`).stubEnv('TMPDIR', temporary);
  onTestFinished(() => void vi.unstubAllEnvs());
  const stored = () => readdirSync(temporary).filter((name) => /^(haxite-files|real)/.test(name));
  const app = await openClaims();
  await files.store(Memo, 'attachment', 'A', 'a');
  expect(stored()).toEqual([expect.stringContaining('haxite-files')]);
  await app.close();
  expect(stored()).toEqual([]);

  const { root } = await open({ env: { FILES_URL: '' } });
  const { id } = await files.store(Memo, 'attachment', 'A', 'a');
  expect(existsSync(join(root, 'data/files', id.slice(0, 2), id, 'original'))).toBe(true);
});

test('with the part off, an upload names what is missing, and there is no table', async () => {
  const app = await open({ parts: [], env: { FILES_URL: 'not read' } });
  expect((await app.visitor().get('/memo')).status).toBe(200);
  expect((await app.visitor().post('/memo', formWith({ attachment: pdf() }))).status).toBe(500);
  expect(app.logs.join()).toContain(`needs files() among the site's parts`);
  await expect(files.store(Memo, 'attachment', 'A', 'a')).rejects.toThrow('Add files()');
  await expect(app.database.kysely.selectFrom('haxite_files').selectAll().execute()).rejects.toThrow(
    'no such table',
  );
});

const node = (args, env) =>
  execFileSync(process.execPath, args, { cwd: builtSite, encoding: 'utf8', env: { ...process.env, ...env } });

test('importing Haxite loads none of the part’s packages, and a missing sharp is named', () => {
  const refuse = `export const resolve = (name, context, next) => /^(sharp|file-type|aws4fetch|range-parser)$/.test(name) ? Promise.reject(new Error('Loaded ' + name)) : next(name)`;
  const script = `
    import Module from 'node:module';
    Module.register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(refuse)}`)});
    await import('haxite');
    const find = Module._resolveFilename;
    Module._resolveFilename = (name, ...rest) => find(name === 'sharp' ? 'absent' : name, ...rest);
    const { cleanImage } = await import('./node_modules/haxite/lib/files/images.js');
    await cleanImage().catch((error) => console.log(error.message));`;
  expect(node(['--input-type=module', '--eval', script], {})).toContain('Run "npm install sharp"');
});

test('the command sweeps', async () => {
  const app = await open();
  const [command] = Object.values(files().commands!);
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  await files.store(Memo, 'attachment', 'A', 'a');
  for (const options of [{}, { hours: '0' }]) await command.run(app, options);
  expect(log.mock.calls.flat()).toEqual(['Removed 0 files.', 'Removed 1 file.']);
  await expect(command.run(app, { hours: 'soon' })).rejects.toThrow('--hours takes a number');
});

test('a sweep goes through more files than one query takes, the unfinished ones too', async () => {
  await open();
  const store = storeOf();
  const row = { field: 'memos.attached', value: null, token: '', sender: null, created: 0, unused: 0 };
  for (let n = 0; n < 1001; n++) await store.table.add({ ...row, id: String(n).padStart(32, '0') });
  expect(await sweep(store)).toBe(1001);
});

test('a running site sweeps by itself', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'Date'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  await open();
  const stored = await files.store(Memo, 'attachment', 'A', 'a');
  vi.setSystemTime(Date.now() + 25 * 3_600_000);
  await vi.advanceTimersByTimeAsync(60_000);
  await vi.waitFor(() => expect(files.read(stored).then(text)).rejects.toThrow('ENOENT'), 10_000);
});
