import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { buffer, text as textOf } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { files, kysely, transaction, ValidationError } from 'haxite';
import sharp from 'sharp';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { listFiles } from '../../../server/haxite/disk/list-files.js';
import { storeOf } from '../../../server/haxite/files/running.js';
import { sweep } from '../../../server/haxite/files/sweep.js';
import { databases } from '../../support/databases.js';
import { tempFolder } from '../../support/folders.js';
import { eventually } from '../../support/programs.js';
import { startS3 } from '../../support/s3.js';
import { needs } from '../../support/services.js';
import { asJson } from '../../support/site.js';
import { hiddenInputs } from '../forms/site.js';
import { Claim, Memo, Receipt } from './models.js';
import { blank, formWith, keptIn, named, noFile, openClaims, pdf } from './site.js';

async function startDisk() {
  const folder = tempFolder();
  return { fresh: async () => ({ url: `file:${folder}`, list: async () => listFiles(folder) }), stop() {} };
}

const setups = [
  ...databases.map((database) => ({
    place: 'disk',
    database,
    startStorage: startDisk,
    available: database.available,
  })),
  { place: 'S3', database: databases[0], startStorage: startS3, available: needs('radosgw') },
];
const hour = 3_600_000;

for (const { place, database, startStorage, available } of setups) {
  describe.skipIf(!available)(`files on ${place}, with ${database.name}`, () => {
    let app, server, storage, bucket, origin, ann, bob, annId;
    const rows = () =>
      kysely()
        .selectFrom('haxite_files' as never)
        .selectAll()
        .execute() as Promise<any[]>;
    const sweepNow = (options = {}) => sweep(storeOf(), { waitMs: 0, ...options });
    const add = (values, headers = {}) =>
      ann.post('/claims/new', formWith({ title: 'Trip', ...values }), headers);
    const latest = () => Claim.orderBy('id', 'desc').first() as Promise<any>;
    const saved = async (values) => (expect((await add(values)).status).toBe(303), latest());
    const errorOf = async (values, name) => (await add(values, asJson)).json().error.fields[name].message;
    const cookieOf = ({ cookies }) => [...cookies].map((pair) => pair.join('=')).join('; ');
    const download = (url, headers = {}, method = 'GET') =>
      fetch(origin + url, { method, headers: { cookie: cookieOf(ann), ...headers } });
    const bytesAt = async (url) => Buffer.from(await (await download(url)).arrayBuffer());
    const expectStored = (count) =>
      eventually(
        async () => expect([(await bucket.list()).length, (await rows()).length]).toEqual([count, count]),
        5000,
      );
    /** Counts the files that begin to be stored, even those that are removed at once. */
    function watchStoring() {
      const spy = vi.spyOn(storeOf(), 'add');
      onTestFinished(() => spy.mockRestore());
      return spy;
    }
    function later(ms) {
      const spy = vi.spyOn(Date, 'now').mockReturnValue(new Date().getTime() + ms);
      onTestFinished(() => spy.mockRestore());
      return spy;
    }

    /** Begins an upload over a real connection, and leaves the rest of its file to the caller. */
    function beginUpload() {
      const headers = { cookie: cookieOf(ann), 'content-type': 'multipart/form-data; boundary=b' };
      const sending = request(`${origin}/claims/new`, { method: 'POST', headers, agent: false }).on(
        'error',
        () => {},
      );
      const part = (rest) => `--b\r\ncontent-disposition: form-data; ${rest}\r\n\r\n`;
      sending.write(`${part('name="title"')}Slow\r\n${part('name="proof"; filename="big.bin"')}`);
      return sending;
    }

    beforeAll(async () => {
      [server, storage] = [await database.start(), await startStorage()];
      bucket = await storage.fresh();
      const env = { DATABASE_URL: await server.fresh(), FILES_URL: bucket.url };
      app = await openClaims({ env });
      origin = await app.fastify.listen({ port: 0, host: '127.0.0.1' });
      [ann, bob] = [app.visitor(), app.visitor()];
      annId = (await ann.signIn('ann', { level: 1 })).id;
      await bob.signIn('bob', { level: 9 });
    });
    afterEach(async () => {
      vi.restoreAllMocks();
      await Claim.all().delete();
      await Memo.all().delete();
      await sweepNow({ oldFields: true });
      await expectStored(0);
      expect(app.logs.splice(0)).toEqual([]);
    });
    afterAll(async () => {
      await app?.close();
      await storage?.stop();
      await server?.stop();
    });

    describe('a form', () => {
      test('stores a large file whole, beside its other fields and a plain z.file()', async () => {
        // S3 takes it in two full parts.
        const content = randomBytes(16 * 2 ** 20);
        const answer = await add({ proof: named('data.bin', content), loose: named('a.txt', 'Loose text') });
        expect((await ann.follow(answer)).text).toContain('Loose text');
        const { proof, title, photo } = await latest();
        expect([title, photo, proof.name, proof.size]).toEqual(['Trip', null, 'data.bin', content.length]);
        expect((await bytesAt(proof.url)).equals(content)).toBe(true);
        await expectStored(1);
      });

      test('has the encoding, the types and the limit of its fields', async () => {
        const { text } = await ann.get('/claims/new');
        for (const part of [
          'multipart/form-data',
          'accept="image/jpeg,image/gif"',
          'JPEG, GIF, up to 10 MB.',
          'Up to 20 MB.',
        ])
          expect(text).toContain(part);
        expect((await ann.get('/memo')).text).toMatch(/<input[^>]*type="file"[^>]* required/);
        expect((await ann.post('/memo', formWith({ attachment: noFile }))).text).toContain('role="alert"');
      });

      test('keeps its uploads while another field is invalid, in rows too', async () => {
        const row = (at, label) => ({ [`receipts[${at}][label]`]: label });
        const first = await add({
          title: 'x'.repeat(21),
          proof: pdf('<b>.pdf', 'kept'),
          ...row(7, 'Taxi'),
          'receipts[7][scan]': pdf('taxi.pdf'),
        });
        expect(first.status).toBe(422);
        expect(first.text).toContain('Already uploaded: <bdi>&lt;b&gt;.pdf</bdi> (13 bytes)');
        const second = await add({
          title: '',
          proof: noFile,
          ...row(0, 'Taxi'),
          'receipts[0][scan]': noFile,
          ...keptIn(first.text),
        });
        expect(second.status).toBe(422);
        await sweep(storeOf());
        const { proof } = await saved({ proof: noFile, ...row(0, 'Taxi'), ...keptIn(second.text) });
        expect(await textOf(await files.read(proof))).toBe('%PDF-1.4\nkept');
        expect((await Receipt.all())[0].scan.name).toBe('taxi.pdf');
        await expectStored(2);
      });

      test('keeps an upload while a row is added, and a list of uploads', async () => {
        const more = await add({ 'haxite-form': '', 'haxite-add': 'receipts', proof: pdf() });
        expect([more.status, keptIn(more.text)['haxite-kept-file'].length]).toEqual([200, 1]);
        const failed = await ann.post(
          '/memos',
          formWith({ all: [pdf('1.pdf'), pdf('2.pdf')], note: 'Too long' }),
        );
        const done = await ann.post(
          '/memos',
          formWith({ all: noFile, note: 'Fine', ...keptIn(failed.text) }),
        );
        expect(done.json().map(({ name }) => name)).toEqual(['1.pdf', '2.pdf']);
      });

      test('takes a kept upload only with its secret, for its field, and for half a day', async () => {
        const [kept] = keptIn((await add({ title: '', proof: pdf() })).text)['haxite-kept-file'];
        const again = (value, name = 'proof') => errorOf({ 'haxite-kept-file': value }, name);
        expect(await again(`${kept.slice(0, 32)}${'0'.repeat(32)} proof`)).toContain('Choose it again');
        expect(await again(kept.replace('proof', 'poster'), 'poster')).toContain('Choose it again');
        expect((await saved({ 'haxite-kept-file': kept, proof: pdf('new.pdf') })).proof.name).toBe('new.pdf');
        await kysely()
          .updateTable('haxite_files' as never)
          .set({ created: Date.now() - 13 * hour } as never)
          .execute();
        expect(await again(kept)).toContain('Choose it again');
      });

      test('leaves the old file when its input is empty, and replaces or removes it when asked', async () => {
        const { id, proof } = await saved({
          proof: pdf('old.pdf'),
          'receipts[0][label]': 'Bus',
          'receipts[0][scan]': pdf(),
        });
        const path = `/claims/${id}`;
        const [receipt] = await Receipt.all();
        expect((await ann.get(path)).text).toContain(`<a href="${proof.url}">`);
        const row = {
          'receipts[0][id]': receipt.id,
          'receipts[0][label]': 'Tram',
          'receipts[0][scan]': noFile,
        };
        for (const form of [
          formWith({ title: 'A', proof: noFile, ...row }),
          { title: 'B', proof: '' },
          { title: 'C' },
        ]) {
          expect((await ann.post(path, form)).status).toBe(303);
          expect((await latest()).proof).toEqual(proof);
        }
        expect((await Receipt.all())[0]).toMatchObject({ label: 'Tram', scan: receipt.scan });
        const remove = { 'haxite-remove-file': 'proof' };
        const failed = await ann.post(path, formWith({ title: '', ...remove }));
        expect(failed.text).toMatch(/old\.pdf.*name="haxite-remove-file"[^>]* checked/);

        await ann.post(path, formWith({ title: 'D', proof: pdf('new.pdf'), ...remove }));
        expect((await latest()).proof.name).toBe('new.pdf');
        expect((await download(proof.url)).status).toBe(404);
        await ann.post(path, formWith({ title: 'E', proof: noFile, ...remove }));
        expect((await latest()).proof).toBeNull();
        const required = await ann.post(
          path,
          formWith({ title: 'F', ...row, 'haxite-remove-file': 'receipts[0][scan]' }),
        );
        expect(required.status).toBe(422);
      });

      test('that is sent twice has one effect and one file, unless its file changed', async () => {
        const send = (text) => add({ 'haxite-form': 'twice', proof: pdf('a.pdf', text) });
        const [one, other] = await Promise.all([send('1'), send('1')]);
        expect(other.location).toBe(one.location);
        await expectStored(1);
        expect((await send('2')).location).not.toBe(one.location);
      });

      test('refuses a file for its size or its content, and shows what was typed', async () => {
        const scan = (file) => ({ 'receipts[0][scan]': file, 'receipts[0][label]': 'Typed' });
        const refusal = (file) => errorOf(scan(file), 'receipts.0.scan');
        expect(await refusal(pdf('a.pdf', 'x'.repeat(1992)))).toBe('Choose a file of at most 2 kB.');
        expect(await refusal(named('a.pdf'))).toBe('This file is empty.');
        for (const content of [
          '<!DOCTYPE html><script></script>',
          '<?xml version="1.0"?><svg xmlns="a"/>',
          'Words',
        ])
          expect(await refusal(named('photo.png', content))).toBe(
            'Choose a file of one of these types: PDF, CSV, image/*.',
          );
        const page = await add(scan(named('big.pdf', randomBytes(6e6))));
        expect([page.status, page.text.includes('value="Typed"')]).toEqual([422, true]);
        expect(await errorOf({ proof: named('big', randomBytes(20e6 + 1)) }, 'proof')).toContain(
          'at most 20 MB',
        );
        await expectStored(0);
        await saved(scan(pdf('a.pdf', 'x'.repeat(1991))));
      });

      test('cannot name a file in place of sending one', async () => {
        const { proof } = await saved({ proof: pdf() });
        for (const [path, request] of [
          ['/claims/new', { form: { title: 'Mine', proof: (await rows())[0].value } }],
          ['/claims/new', { json: { title: 'Mine', proof } }],
          ['/api', { json: { title: 'Mine', proof } }],
        ] as const)
          expect((await bob.request('POST', path, request)).status).toBe(422);
        const claim = Claim.create({ title: 'Mine', ownerId: annId, proof: { ...proof } });
        await expect(claim).rejects.toThrow('proof must be a file that was uploaded to this field');
        await expect(Memo.create({ attachment: proof })).rejects.toThrow(ValidationError);
        expect(await Claim.revive(JSON.parse(JSON.stringify(await latest()))).validate()).toEqual({});
      });
    });

    describe('storage', () => {
      test('takes nothing before the first guards, the path and the policy have passed', async () => {
        const [own, shared] = [await saved({}), await saved({ title: 'Shared' })];
        const storing = watchStoring();
        const send = async (visitor, path, method = 'POST') =>
          (
            await visitor.request(method, path, {
              form: formWith({ title: 'A', proof: pdf() }),
              headers: asJson,
            })
          ).status;
        const guest = app.visitor();
        expect([
          await send(guest, '/claims/new'),
          await send(guest, '/api'),
          await send(guest, '/db/claims/new'),
        ]).toEqual([401, 401, 401]);
        expect([await send(bob, `/claims/${own.id}`), await send(bob, `/claims/${shared.id}`)]).toEqual([
          404, 403,
        ]);
        expect([await send(bob, `/api/${shared.id}`, 'PATCH'), await send(bob, '/db/memos/new')]).toEqual([
          403, 403,
        ]);
        const novice = app.visitor();
        await novice.signIn('novice', { level: 2 });
        expect(await send(novice, '/api')).toBe(422);
        expect(storing).not.toHaveBeenCalled();
      });

      test('takes nothing through other routes and inputs, which keep their limit', async () => {
        const storing = watchStoring();
        const large = named('a', randomBytes(1_100_000));
        expect((await ann.post('/plain', formWith({ file: pdf(), proof: pdf() }))).json()).toBe(9);
        expect((await ann.post('/plain', formWith({ file: large }))).status).toBe(413);
        for (const values of [{ loose: large }, { other: large }, { title: 'x'.repeat(1_100_000) }])
          expect((await add(values)).status).toBe(413);
        const headers = { 'content-type': 'multipart/form-data; boundary=b' };
        const send = async (body, sent = headers) =>
          (await ann.request('POST', '/claims/new', { body, headers: sent })).status;
        expect(await send(Buffer.alloc(6e6, 'x'))).toBe(413);
        expect(await send('x', { 'content-type': 'multipart/form-data' })).toBe(400);
        expect(await send('')).toBe(400);
        expect(storing).not.toHaveBeenCalled();
        expect(
          await send('--b\r\ncontent-disposition: form-data; name="proof"; filename="a"\r\n\r\nCut short'),
        ).toBe(400);
        expect((await add({ proof: [pdf(), pdf()] })).status).toBe(400);
        await expectStored(0);
      });

      test('keeps nothing of a request that a later guard refuses, that fails, or that gets no form back', async () => {
        expect((await add({ title: 'Sunday', proof: pdf() })).status).toBe(403);
        expect((await add({ title: 'Undo', proof: pdf() })).status).toBe(500);
        expect(app.logs.splice(0)).toEqual([expect.stringContaining('Undone.')]);
        expect((await add({ title: '', proof: pdf() }, asJson)).status).toBe(422);
        await expectStored(0);
      });

      test('keeps at most a hundred uploads for the failed forms of one sender', async () => {
        const fail = (visitor, count) =>
          visitor.post(
            '/memos',
            formWith({ all: Array.from({ length: count }, () => pdf()), note: 'Too long' }),
          );
        await ann.post('/memos', formWith({ note: 'Saved', ...keptIn((await fail(ann, 1)).text) }));
        await fail(ann, 2);
        await fail(bob, 1);
        await fail(ann, 100);
        await expectStored(102);
        expect(await textOf(await files.read((await Memo.all())[0].attachment))).toContain('PDF');
      });

      test('keeps nothing of an upload whose sender leaves', async () => {
        const upload = beginUpload();
        upload.write(randomBytes(9 * 2 ** 20));
        await expectStored(1);
        upload.destroy();
        await expectStored(0);
      });

      test('loses the files that no row holds after a day, however the row went, and no other', async () => {
        const { id, photo } = await saved({
          photo: named('a.png', await blank(400, 400).png().toBuffer()),
          'receipts[0][label]': 'Bus',
          'receipts[0][scan]': pdf(),
        });
        await bytesAt(photo.sizes.card.url);
        const live = await saved({ proof: pdf() });
        const shared = await Claim.create({ title: 'Copy', ownerId: annId, proof: live.proof });
        await add({ title: '', proof: pdf('abandoned.pdf') });
        expect(await sweep(storeOf())).toBe(0);
        await kysely(Claim).deleteFrom('claims').where('id', 'in', [id, live.id]).execute();

        const clock = later(25 * hour);
        expect(await sweep(storeOf())).toBe(1);
        clock.mockReturnValue(Date.now() + 23 * hour);
        expect(await sweep(storeOf())).toBe(0);
        clock.mockReturnValue(Date.now() + 2 * hour);
        expect(await sweep(storeOf())).toBe(2);
        clock.mockRestore();
        await expectStored(1);
        expect((await download(shared.proof!.url)).status).toBe(200);
      });

      test('follows a renamed field, and leaves the files of an unknown one unless told', async () => {
        const { proof } = await saved({ proof: pdf() });
        await files.store(Claim, 'proof', 'Of a newer version', 'a.txt');
        await kysely()
          .updateTable('haxite_files' as never)
          .set({ field: 'claims.other' } as never)
          .execute();
        expect((await download(proof.url)).status).toBe(200);
        expect(await sweepNow()).toBe(0);
        expect(await sweepNow({ oldFields: true })).toBe(1);
        expect((await rows()).map(({ field }) => field)).toEqual(['claims.proof']);
      });

      test('is written from code, and a rollback takes that back', async () => {
        for (const content of [
          'Héllo',
          Buffer.from('Héllo'),
          new Blob(['Héllo']),
          Readable.from(['Hé', 'llo']),
        ]) {
          const { id } = await Memo.create({
            attachment: await files.store(Memo, 'attachment', content, 'a.txt'),
          });
          expect((await app.visitor().get(`/memos/${id}`)).text).toBe('Héllo');
        }
        await expect(files.store(Receipt, 'scan', 'Words', 'a.pdf')).rejects.toThrow(
          'Receipt.scan does not take this file. Its content is text/plain.',
        );
        let attachment;
        const undone = transaction(async () => {
          await Memo.create({
            attachment: (attachment = await files.store(Memo, 'attachment', 'A', 'a.txt')),
          });
          throw new Error('Undone.');
        });
        await expect(undone).rejects.toThrow('Undone.');
        await expectStored(4);
        await expect(Memo.create({ attachment })).rejects.toThrow(ValidationError);
        await expect(files.read({ ...attachment, id: '../..' })).rejects.toThrow('not a stored file');
      });
    });

    describe('a download', () => {
      test('follows the row’s policy as it now is, whoever has the address', async () => {
        const png = await blank(200, 200).png().toBuffer();
        const claim = await saved({
          proof: pdf(),
          photo: named('a.png', png),
          poster: named('a.jpg', await blank(50, 50).jpeg().toBuffer()),
        });
        const etag = (await download(claim.proof.url)).headers.get('etag');
        const statuses = (visitor) =>
          Promise.all(
            [claim.proof.url, claim.photo.sizes.card.url, claim.poster.url].map(
              async (url) => (await visitor.get(url)).status,
            ),
          );
        expect(await statuses(ann)).toEqual([200, 200, 200]);
        for (const visitor of [bob, app.visitor()]) expect(await statuses(visitor)).toEqual([404, 404, 200]);
        expect((await bob.get(claim.proof.url, { 'if-none-match': etag })).status).toBe(404);
        await claim.update({ title: 'Shared' });
        expect(await statuses(bob)).toEqual([200, 200, 200]);
        expect((await bob.get(claim.proof.url)).headers['cache-control']).toBe('private, no-cache');
        const { headers } = await app.visitor().get(claim.poster.url);
        expect([headers['cache-control'], headers['set-cookie']]).toEqual([
          'public, max-age=86400, immutable',
          undefined,
        ]);
        await claim.delete();
        expect(await statuses(ann)).toEqual([404, 404, 404]);
      });

      test('is for admins alone where the model has no policy, and for nobody where the field is secret', async () => {
        const { attachment } = (await ann.post('/memo', formWith({ attachment: pdf() }))).json();
        const admin = app.visitor();
        await admin.signIn('root', { level: 10 });
        const statuses = await Promise.all(
          [app.visitor(), bob, admin].map(async (each) => (await each.get(attachment.url)).status),
        );
        expect(statuses).toEqual([404, 404, 200]);
        const { sealed } = await (
          await saved({})
        ).update({ sealed: await files.store(Claim, 'sealed', 'A', 'a') });
        for (const url of [sealed.url, '/_files/..%2F..%2Fx/a', `/_files/${'0'.repeat(32)}/a`])
          expect((await ann.get(url)).status).toBe(404);
      });

      test('has ranges and validators', async () => {
        const { url } = (await saved({ proof: named('a.txt', '0123456789') })).proof;
        const head = await download(url, {}, 'HEAD');
        expect([head.status, head.headers.get('content-length'), head.headers.get('accept-ranges')]).toEqual([
          200,
          '10',
          'bytes',
        ]);
        const [etag, date] = ['etag', 'last-modified'].map((name) => head.headers.get(name));
        const whole = [200, null, '0123456789'];
        for (const [headers, expected] of [
          [{ range: 'bytes=2-4' }, [206, 'bytes 2-4/10', '234']],
          [{ range: 'bytes=7-' }, [206, 'bytes 7-9/10', '789']],
          [{ range: 'bytes=-2', 'if-range': etag }, [206, 'bytes 8-9/10', '89']],
          [{ range: 'bytes=8-99', 'if-range': date }, [206, 'bytes 8-9/10', '89']],
          [{ range: 'bytes=-99' }, [206, 'bytes 0-9/10', '0123456789']],
          [{ range: 'bytes=10-' }, [416, 'bytes */10', '']],
          [{ range: 'bytes=0-1', 'if-range': '"other"' }, whole],
          [{ range: 'bytes=0-1,5-6' }, whole],
          [{ range: 'lines=0-1' }, whole],
          [{ 'if-none-match': `"a", W/${etag}` }, [304, null, '']],
          [{ 'if-modified-since': date }, [304, null, '']],
          [{ 'if-modified-since': date, 'if-none-match': '"a"' }, whole],
          [{ 'if-modified-since': new Date(0).toUTCString() }, whole],
        ] as any) {
          const answer = await download(url, headers);
          expect(
            [answer.status, answer.headers.get('content-range'), await answer.text()],
            JSON.stringify(headers),
          ).toEqual(expected);
        }
      });

      test('never runs as a page, and has its name only as a label', async () => {
        for (const [content, type] of [
          ['<html><script>1</script>', 'text/html'],
          ['<svg onload="1"/>', 'image/svg+xml'],
        ]) {
          const { proof } = await saved({ proof: named('photo.png', content) });
          expect(proof.type).toBe(type);
          expect((await ann.get(proof.url)).headers).toMatchObject({
            'content-type': 'application/octet-stream',
            'content-disposition': expect.stringMatching(/^attachment/),
            'content-security-policy': expect.stringContaining("default-src 'none'"),
            'x-content-type-options': 'nosniff',
          });
        }
        const { proof } = await saved({ proof: pdf('../résumé (1)|#?%".pdf') });
        expect(proof.name).toBe('résumé (1)|#?%".pdf');
        expect((await download(proof.url)).headers.get('content-disposition')).toContain(
          "''r%C3%A9sum%C3%A9%20%281%29%7C",
        );
        for (const key of await bucket.list()) expect(key).toMatch(/^(\w\w\/)?[\da-f]{32}\/original$/);
      });
    });

    describe('an image', () => {
      const facts = async (url) => sharp(await bytesAt(url), { animated: true }).metadata();

      test('has each named size at the dimensions that it states, and no other', async () => {
        const { photo } = await saved({ photo: named('a.jpg', await blank(400, 300).png().toBuffer()) });
        expect(photo).toMatchObject({
          type: 'image/png',
          width: 400,
          height: 300,
          sizes: { card: { width: 100, height: 50 }, page: { width: 300, height: 225 } },
        });
        const found = [];
        for (const { srcset } of Object.values<any>(photo.sizes)) {
          for (const [url, stated] of srcset.split(', ').map((each) => each.split(' '))) {
            const [{ width, height, format }] = await Promise.all([facts(url), facts(url)]);
            found.push(`${stated} ${width}x${height} ${format}`);
          }
        }
        expect(found).toEqual(
          ['50w 50x25', '100w 100x50', '200w 200x100', '150w 150x113', '300w 300x225', '400w 400x300'].map(
            (each) => `${each} webp`,
          ),
        );
        expect((await download(photo.sizes.card.url)).headers.get('content-disposition')).toMatch(/^inline/);
        expect((await download(photo.sizes.card.url.replace('100x50', '101x50'))).status).toBe(404);
      });

      test('from a phone is upright, with no location in any copy', async () => {
        const left = { input: await blank(40, 40).negate().png().toBuffer(), left: 0, top: 0 };
        const exif = {
          IFD0: { Make: 'Telltale' },
          IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '51/1 30/1 3230/100' },
        };
        const sent = await blank(80, 40)
          .composite([left])
          .withMetadata({ orientation: 6 })
          .withExifMerge(exif)
          .jpeg()
          .toBuffer();
        expect(sent.includes('Telltale')).toBe(true);
        const { poster } = await saved({ poster: named('phone.jpg', sent, '<script>Telltale</script>') });
        expect([poster.width, poster.height]).toEqual([40, 80]);
        for (const url of [poster.url, poster.sizes.card.url]) {
          expect((await facts(url)).exif).toBeUndefined();
          expect((await bytesAt(url)).includes('Telltale')).toBe(false);
        }
        // The red half was on the left, and is now on top.
        const pixels = await sharp(await buffer(await files.read(poster)))
          .extractChannel('red')
          .raw()
          .toBuffer();
        expect([pixels[39] > 200, pixels.at(-40)! < 50]).toEqual([true, true]);
      });

      test('keeps its animation, and its format', async () => {
        const frames = [await blank(30, 20).png().toBuffer(), await blank(30, 20).negate().png().toBuffer()];
        const { poster } = await saved({
          poster: named(
            'a.gif',
            await sharp(frames, { join: { animated: true } })
              .gif()
              .toBuffer(),
          ),
        });
        expect([poster.width, poster.height, (await facts(poster.url)).pages]).toEqual([30, 20, 2]);
        for (const format of ['webp', 'avif'] as const) {
          const { photo } = await saved({ photo: named('a', await blank(30, 20)[format]().toBuffer()) });
          expect([photo.type, (await facts(photo.sizes.card.url)).width]).toEqual([`image/${format}`, 30]);
        }
      });

      test('is refused when it is huge, cut short or no image', async () => {
        const huge = await blank(1, 1).png().toBuffer();
        for (const at of [16, 20]) huge.writeUInt32BE(50_000, at);
        huge.writeUInt32BE(crc32(huge.subarray(12, 29)), 29);
        const refusal = (content) => errorOf({ photo: named('photo.png', content) }, 'photo');
        expect(await refusal(huge)).toBe('Choose an image of at most 70 megapixels.');
        const noise = await sharp(randomBytes(30_000), { raw: { width: 100, height: 100, channels: 3 } })
          .jpeg()
          .toBuffer();
        expect(await refusal(noise.subarray(0, noise.length / 2))).toBe(
          'This image is damaged, or cannot be read.',
        );
        expect(await refusal('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')).toContain(
          'JPEG, PNG, WEBP, GIF, AVIF',
        );
        await expectStored(0);
      });
    });

    test('a resource gives a file as JSON, takes it back unchanged, and takes an upload or null', async () => {
      const made = (await ann.post('/api', formWith({ title: 'Trip', proof: pdf() }))).json();
      expect(made.proof).toEqual({
        id: expect.any(String),
        name: 'a.pdf',
        type: 'application/pdf',
        size: 9,
        url: `/_files/${made.proof.id}/a.pdf`,
      });
      const patch = (request) => ann.request('PATCH', `/api/${made.id}`, request);
      expect((await patch({ json: { ...made, title: 'Tour' } })).json()).toMatchObject({
        title: 'Tour',
        proof: made.proof,
      });
      for (const form of [formWith({ proof: noFile }), { proof: '' }])
        expect((await patch({ form })).json().proof).toEqual(made.proof);
      expect(
        (await patch({ form: formWith({ photo: pdf() }) })).json().error.fields.photo.reason.message,
      ).toBe('haxite.files.wrongType');
      expect((await patch({ form: formWith({ sealed: pdf() }) })).status).toBe(422);
      expect((await patch({ form: formWith({ proof: pdf('b.pdf') }) })).json().proof.name).toBe('b.pdf');
      expect((await patch({ json: { proof: null } })).json().proof).toBeNull();
    });

    test('the database manager uploads, keeps, shows, exports and removes files', async () => {
      const submit = async (path, page, values) =>
        ann.post(path, formWith({ ...hiddenInputs(page.text, path), ...keptIn(page.text), ...values }));
      const typed = { ownerId: annId, 'receipts.0.label': 'Bus' };
      const failed = await submit('/db/claims/new', await ann.get('/db/claims/new'), {
        ...typed,
        title: 'x'.repeat(21),
        proof: pdf('proof.pdf'),
        photo: pdf(),
        'receipts.0.scan': pdf('scan.pdf'),
      });
      expect([failed.status, failed.text.includes('one of these types')]).toEqual([422, true]);
      const { location: path } = await submit('/db/claims/new', failed, {
        ...typed,
        title: 'Trip',
        proof: noFile,
      });
      const { proof } = await latest();
      expect([proof.name, (await Receipt.all())[0].scan.name]).toEqual(['proof.pdf', 'scan.pdf']);
      const page = await ann.get(path);
      expect(page.text).toContain(`<a href="${proof.url}">`);
      expect((await submit(path, page, { title: 'Tour', proof: noFile })).status).toBe(303);
      expect(await latest()).toMatchObject({ title: 'Tour', proof });
      expect((await ann.get('/db/claims?q=tour')).status).toBe(200);

      const csv = (await ann.get('/db/claims/export')).text;
      expect(csv).toContain(proof.url);
      const preview = (text) => ann.post('/db/claims/import', formWith({ file: named('a.csv', text) }));
      expect((await preview(csv.replace('Tour', 'Trek'))).text).not.toContain('Upload a file here');
      expect((await preview(csv.replace(proof.id, '0'.repeat(32)))).text).toContain('Upload a file here');
      await submit(path, await ann.get(path), { 'haxite-remove-file': 'proof' });
      expect((await latest()).proof).toBeNull();
    });
  });
}

describe('one connection', () => {
  let app, origin;
  beforeAll(async () => {
    app = await openClaims({ limits: { requestMs: 400, headersMs: 200 } });
    origin = await app.fastify.listen({ port: 0, host: '127.0.0.1' });
  });
  afterAll(() => app.close());

  /** Sends a file a chunk at a time until there is an answer, and gives its status. */
  async function trickle(path, name, chunk, count, pauseMs) {
    const headers = { 'content-type': 'multipart/form-data; boundary=b' };
    const sending = request(origin + path, { method: 'POST', headers, agent: false }).on('error', () => {});
    let status;
    const answered = once(sending, 'response').then(([response]) => (status = response.resume().statusCode));
    sending.write(`--b\r\ncontent-disposition: form-data; name="${name}"; filename="a"\r\n\r\n`);
    for (let sent = 0; sent < count && !status; sent++) {
      await new Promise((done) => sending.write(chunk, done));
      await sleep(pauseMs);
    }
    sending.end('\r\n--b--\r\n');
    return answered.finally(() => sending.destroy());
  }

  test('outlasts the request timeout only for an upload that keeps moving', async () => {
    const statuses = await Promise.all([
      trickle('/memo', 'attachment', randomBytes(5000), 30, 50),
      trickle('/memo', 'attachment', 'x', 30, 50),
      trickle('/plain', 'file', randomBytes(5000), 30, 50),
    ]);
    expect(statuses).toEqual([200, 408, 408]);
  });

  test('cannot send a refused file without end, nor over a hundred files', async () => {
    expect(await trickle('/memo', 'attachment', Buffer.alloc(10e6), 20, 0)).toBe(413);
    const all = Array.from(
      { length: 101 },
      (_, at) => new File(['A'], at % 2 ? 'a.txt' : '', { type: noFile.type }),
    );
    expect((await app.visitor().post('/memos', formWith({ all, note: 'Many' }))).status).toBe(413);
  });
});
