import { copyFileSync, chmodSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openDatabase, resolveModels, type Database } from '../../../server/haxite/orm/index.js';
import { sharedFolder } from '../../support/folders.js';
import { haxite } from '../../support/processes.js';
import { needsSharedData } from '../../support/services.js';
import { project, siteFiles, typeErrors } from './pulled.js';
import { queriesOf } from './sites.js';

const use = `
import { Playlist } from './server/site/models/playlist.js';
import { Track } from './server/site/models/track.js';
export * from './server/site/models/playlist-track.js';
export const names: (string | null | undefined)[] = (await Track.with('album.artist')).map((track) => track.album?.artist.name);
export const prices: string[] | undefined = (await Playlist.with('tracks').get(1))?.tracks.map((track) => track.unitPrice);
// @ts-expect-error not loaded
(await Track.get(1))?.album;
`;

function contents(file: string) {
  const raw = new Sqlite(file, { readonly: true });
  const schema = raw.prepare('select * from sqlite_schema').all() as { type: string; name: string }[];
  const rows = schema
    .filter(({ type }) => type === 'table')
    .map(({ name }) => raw.prepare(`select * from ${name}`).raw().all());
  raw.close();
  return JSON.stringify([schema, rows]);
}

describe.skipIf(!needsSharedData())('haxite db pull on Chinook', () => {
  const folder = project({ ...siteFiles, 'use.ts': use });
  const file = join(folder, 'chinook.sqlite');
  const models: Record<string, any> = {};
  let database: Database;
  let original: string;

  beforeAll(async () => {
    copyFileSync(join(sharedFolder, 'data/chinook/chinook.sqlite'), file);
    chmodSync(file, 0o644);
    original = contents(file);
    const { stdout, stderr, status } = haxite(['db', 'pull'], {
      cwd: folder,
      env: { DATABASE_URL: 'sqlite:chinook.sqlite' },
    });
    expect([status, stderr]).toEqual([0, '']);
    for (const path of stdout.match(/server\S+/g)!) Object.assign(models, await import(join(folder, path)));
    database = await openDatabase(`sqlite:${file}`);
  });
  afterAll(() => database?.close());

  test('gives 11 models that type-check', () => {
    expect(resolveModels(Object.values(models))).toHaveLength(11);
    expect(typeErrors(folder, ['use.ts', 'server/site/models'])).toBe('');
  });

  test('reads all 3,503 tracks with album and artist in three queries', async () => {
    let tracks;
    expect(
      await queriesOf(database, async () => (tracks = await models.Track.with('album.artist'))),
    ).toHaveLength(3);
    expect(tracks.filter((track) => track.album.artist.artistId === track.album.artistId)).toHaveLength(3503);
    expect(tracks[0]).toMatchObject({ unitPrice: '0.99', album: { artist: { name: 'AC/DC' } } });
  });

  test('sees playlists and tracks as many-to-many', async () => {
    const playlists = await models.Playlist.with('tracks');
    expect(playlists.flatMap(({ tracks }) => tracks)).toHaveLength(8715);
    const track = await models.Track.with('playlists').get(1);
    expect(track.playlists.map(({ playlistId }) => playlistId)).toEqual([1, 8, 17]);
    await track.playlists.add(playlists[1]);
    expect(await models.PlaylistTrack.get([2, 1])).not.toBeNull();
    await playlists[1].tracks.clear();
  });

  test('finds rows by their dates, and follows the self-reference', async () => {
    const boss = await models.Employee.where('birthDate', '=', new Date('1962-02-18'))
      .with('employeesByReportsTo')
      .first();
    expect(boss.employeesByReportsTo.map(({ lastName }) => lastName)).toEqual(['Edwards', 'Mitchell']);
  });

  test('neither the pull nor saving every row untouched changes anything', async () => {
    for (const model of Object.values(models)) for await (const record of model.all()) await record.save();
    expect(contents(file) === original).toBe(true);
  });
});
