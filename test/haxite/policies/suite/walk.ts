// A member goes to every address of the admin and of the resources, and brings the other organisation's ids.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { confirm, edit, formOf, preview } from '../../admin/pages.js';
import { Event, Member, Membership, Note, Organisation, Stand, Tag, Ticket, Venue } from '../models.js';
import { resources } from '../site.js';

const leak = new RegExp(`theirs|${btoa('Theirs poster').slice(0, 8)}|sesame`, 'i');
const keyOf = (row) => (row instanceof Stand ? `${row.eventId},${row.number}` : (row.code ?? row.id));

/** Both organisations get more rows, and use shared ones. Past 50 venues, a picker has a search box. */
async function addRows({ ours, theirs }, seed: number) {
  const shared = {
    venue: await Venue.create({ name: 'Shared hall' }),
    tag: await Tag.create({ name: 'Shared tag' }),
  };
  await theirs.event.tags.add(shared.tag);
  await Event.create({ organisation: theirs.organisation, title: 'Theirs fair', venue: shared.venue });
  for (const [at, [isOurs, isShared]] of fc
    .sample(fc.tuple(fc.boolean(), fc.boolean()), { seed, numRuns: 6 })
    .entries()) {
    const [mark, { organisation, ...own }] = isOurs ? ['Ours', ours] : ['Theirs', theirs];
    const { venue, tag } = isShared ? shared : own;
    const event = await Event.create({ organisation, title: `${mark} ${at}`, venue, tags: [tag] });
    await Ticket.create({ event, name: `${mark} ${at}`, price: '1' });
  }
  await Venue.insertMany(
    Array.from({ length: 51 }, (_, at) => ({ organisationId: ours.organisation.id, name: `Room ${at}` })),
  );
  for (const [table, row] of Object.entries({
    events: theirs.event,
    tickets: theirs.ticket,
    stands: theirs.stand,
    notes: theirs.note,
  }))
    expect(
      (
        await edit(theirs.visitor, `/db/${table}/${keyOf(row)}`, {
          name: 'Theirs new',
          title: 'Theirs new',
          body: 'Theirs new',
        })
      ).status,
    ).toBe(303);
  return shared;
}

async function rowsOf({ organisation: { id: organisationId }, user }) {
  const below = ['event.organisationId', '=', organisationId] as const;
  return JSON.stringify([
    await Organisation.get(organisationId),
    await Member.get(user.id),
    await Event.where({ organisationId }).orderBy('id').with('tags'),
    await Tag.where({ organisationId }).orderBy('id').with('events'),
    await Venue.where({ organisationId }).orderBy('id').with('events'),
    await Membership.where({ organisationId }),
    await Note.where({ organisationId }),
    await Ticket.where(...below).orderBy('id'),
    await Stand.where(...below),
  ]);
}

export function walk(the) {
  test.each([20_261_224])(
    'no answer holds the other’s data, and none of its rows changes (seed %i)',
    async (seed) => {
      const { ours, theirs, app } = the;
      const shared = await addRows(the, seed);
      const before = await rowsOf(theirs);
      const reached = new Set<string>();
      const request = async (method, url, options?) => {
        const answer = await ours.visitor.request(method, url, options);
        expect(answer.status, `${method} ${url}`).toBeLessThan(500);
        expect(answer.text.replace(/class="[^"]*"/g, ''), `${method} ${url}`).not.toMatch(leak);
        const pattern = ({ path }) => new RegExp(`^${path.replace(/:\w+/g, '[^/?]+')}(\\?|$)`);
        const matching = app.routes.filter((route) => route.method === method && pattern(route).test(url));
        reached.add(matching.sort((a, b) => a.pathParams.length - b.pathParams.length)[0]?.name);
        return answer;
      };
      const member = {
        get: (url) => request('GET', url),
        post: (url, form) => request('POST', url, { form }),
      };

      // Every page that a link leads to. Sorted lists and the many rooms add nothing after the first few.
      const [seen, shapes] = [new Set(['/db']), new Map<string, number>()];
      for (const url of seen) {
        for (const [, href] of (await member.get(url)).text.matchAll(/href="(\/db[^"#]*)/g)) {
          const [link, shape] = [href.replaceAll('&amp;', '&'), href.replace(/\d+|\?.*sort=.*/g, '')];
          if (!seen.has(link) && shapes.set(shape, (shapes.get(shape) ?? 0) + 1).get(shape)! <= 2)
            seen.add(link);
        }
      }
      expect(seen.size).toBeGreaterThan(60);

      const parents = {
        organisationId: 'organisation',
        userId: 'user',
        creatorId: 'user',
        venueId: 'venue',
        eventId: 'event',
        tags: 'tag',
        events: 'event',
      };
      const tables = {
        organisations: 'organisation',
        users: 'user',
        memberships: 'membership',
        venues: 'venue',
        tags: 'tag',
        events: 'event',
        tickets: 'ticket',
        notes: 'note',
        stands: 'stand',
      };
      for (const [table, name] of Object.entries(tables)) {
        const [own, other] = [keyOf(ours[name]), keyOf(theirs[name])];
        const base = `/db/${table}`;
        for (const url of [`/${other}`, `/${other}/delete`, `/${other}/file/poster`])
          expect([403, 404]).toContain((await member.get(base + url)).status);
        for (const url of [
          `?q=${other}`,
          '?q=heir',
          `?after=${other}&sort=name`,
          `?before=${other}&sort=-title`,
          '/export',
          `/export?q=heir`,
        ])
          await member.get(base + url);
        await member.get(`/db/haxite_audit?table=${table === 'users' ? Member.table : table}&row=${other}`);

        const page = await member.get(`${base}/${own}`);
        const form = page.text.includes('method="post"') ? { ...formOf(page), 'haxite-form': '' } : {};
        await member.post(`${base}/${other}`, {
          ...form,
          name: 'Taken',
          title: 'Taken',
          body: 'Taken',
          login: 'taken',
        });
        await member.post(`${base}/${other}`, {
          name: 'Taken',
          title: 'Taken',
          body: 'Taken',
          login: 'taken',
        });
        for (const [field, kind] of Object.entries(parents)) {
          const [id, relation] = [theirs[kind].id, field.replace(/Id$/, '')];
          for (const url of [
            `?is.${relation}=${id}`,
            `?has.${relation}=heir`,
            `/new?${field}=${id}`,
            `/export?is.${relation}=${id}`,
          ])
            await member.get(base + url);
          if (!page.text.includes(`"field-${field}"`)) continue;
          await member.post(`${base}/${own}`, { ...form, [`find-${field}`]: 'heir', 'form-button': 'find' });
          await member.post(`${base}/${own}`, { ...form, [field]: id });
          await member.post(`${base}/${own}`, { ...form, [`linked-${field}`]: id });
          await member.post(`${base}/new`, { ...form, code: 'fresh', number: 7, [field]: id });
        }
        for (const action of ['delete', 'announce', 'refund'])
          for (const more of [{}, { confirmed: 'yes' }])
            await member.post(`${base}/actions`, { action, ids: [other], ...more });
        await member.post(`${base}/actions`, { action: 'delete', scope: 'all' });

        // Their own export, as if it had been passed on, with its texts replaced.
        const csv = (await theirs.visitor.get(`${base}/export`)).text.replace(/Theirs|VGhlaXJz/gi, 'Take');
        const previewed = await preview(member, table, csv);
        if (previewed.text.includes('name="confirmed"')) await confirm(member, table, previewed);
      }
      for (const [name, row] of Object.entries(shared)) {
        await member.get(`/db/${name}s/${row.id}/delete`);
        await member.post(`/db/${name}s/${row.id}`, { 'linked-events': theirs.event.id });
        await member.post(`/db/${name}s/actions`, { action: 'delete', ids: [row.id], confirmed: 'yes' });
        expect((await request('DELETE', `/api/${name}s/${row.id}`)).status).toBe(409);
      }
      await member.post('/db/haxite_zone', { zone: 'UTC' });

      for (const model of Object.values(resources)) {
        const base = `/api/${model.table}`;
        const name = model === Member ? 'user' : model.name.toLowerCase();
        const [own, other] = [ours[name] ? keyOf(ours[name]) : 1, theirs[name] ? keyOf(theirs[name]) : 1];
        for (const method of ['GET', 'PATCH', 'DELETE'])
          expect(
            (await request(method, `${base}/${other}`, method === 'PATCH' ? { json: { name: 'Taken' } } : {}))
              .status,
          ).toBe(404);
        const {
          id: _id,
          created: _created,
          modified: _modified,
          ...row
        } = (await member.get(`${base}/${own}`)).json();
        await member.get(`${base}?limit=100`);
        await member.get(`${base}?id=${other}&code=${other}`);
        await request('POST', base, {
          json: { ...row, ...('code' in row ? { code: other } : { id: other }) },
        });
        for (const [field, kind] of Object.entries(parents).filter(([each]) => each in row)) {
          const json = { [field]: theirs[kind].id };
          expect((await member.get(`${base}?${field}=${json[field]}`)).json().items).toEqual([]);
          expect((await request('PATCH', `${base}/${own}`, { json })).status).toBeGreaterThan(400);
          expect((await request('POST', base, { json: { ...row, ...json } })).status).toBeGreaterThan(400);
        }
      }

      expect(
        app.routes.map(({ name }) => name).filter((name) => /^(db|api)\./.test(name) && !reached.has(name)),
      ).toEqual([]);
      expect(await rowsOf(theirs)).toBe(before);
    },
  );
}
