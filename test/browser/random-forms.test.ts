import fc from 'fast-check';
import { get, post } from 'haxite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { openTickets } from '../haxite/forms/site.js';
import { launchBrowser, openPage } from '../support/browser.js';
import { needs } from '../support/services.js';

/** A schema with the values that it can have. `isAnswer` is false where an untouched control reads as no value. */
const kind = (schema, values, isAnswer = true) => ({ schema, values, isAnswer });
const text = fc.string({
  unit: fc.constantFrom(...'aé 0,.<>&"\'%+=[]\\\n\t😀ß\u202E'.match(/./gsu)),
  minLength: 1,
  maxLength: 12,
});
const words = ['12', 'a', 'B c', 'true', '<&">'];
const time = fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true });
/** Half-hours around the two clock changes of Paris. */
const change = fc
  .tuple(fc.constantFrom('2030-03-31T01:00Z', '2030-10-27T01:00Z'), fc.integer({ min: -3, max: 3 }))
  .map(([at, step]) => new Date(Date.parse(at) + step * 1_800_000));

const single = fc.constantFrom(
  kind(z.string(), text),
  kind(z.string().max(300), text),
  kind(z.email(), fc.constantFrom('a@example.org', 'b.c+d@example.org')),
  kind(z.string().regex(/\d{2}/), fc.constantFrom('12', 'a34b')),
  kind(z.int(), fc.maxSafeInteger()),
  kind(z.int().gt(0).lt(9), fc.integer({ min: 1, max: 8 })),
  kind(
    z.number(),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((each) => each + 0),
  ),
  kind(
    z.number(),
    fc.integer().map((each) => each / 1000 + 0),
  ),
  kind(z.bigint(), fc.bigInt({ min: -(10n ** 25n), max: 10n ** 25n })),
  kind(z.string().meta({ control: 'decimal' }), fc.constantFrom('1.500', '-0.25', '1234567.89', '7')),
  kind(z.boolean(), fc.boolean(), false),
  kind(z.enum(words), fc.constantFrom(...words)),
  kind(z.enum(words).meta({ control: 'radios' }), fc.constantFrom(...words)),
  kind(z.literal([1, 2, 30]), fc.constantFrom(1, 2, 30)),
  kind(z.union([z.int(), z.literal('all')]), fc.constantFrom(0, 12, 'all')),
  kind(
    z.iso.date(),
    time.map((each) => each.toISOString().slice(0, 10)),
  ),
  kind(z.iso.time(), fc.constantFrom('00:00', '23:59:58')),
  kind(z.date(), time),
  kind(z.date().meta({ timeZone: 'Europe/Paris' }), fc.oneof(time, change)),
  kind(z.date().meta({ timeZone: 'Australia/Lord_Howe' }), time),
);

const orAbsent = fc
  .tuple(single, fc.constantFrom('optional', 'nullable'))
  .map(([{ schema, values, isAnswer }, how]) => {
    // An unticked checkbox says false, so only a select can say "no value".
    const own = isAnswer ? schema : schema.meta({ control: 'select' });
    return kind(
      own[how](),
      fc.option(values, { nil: how === 'optional' ? undefined : null, freq: 2 }),
      false,
    );
  });

function objectOf(members) {
  const names = fc.shuffledSubarray(
    ['a', 'b', 'name', 'action', 'length', 'constructor', 'été', 'two words'],
    { minLength: 1, maxLength: 5 },
  );
  return names.chain((keys) =>
    fc.tuple(...keys.map(() => members)).map((kinds) => {
      const each = (part) => Object.fromEntries(keys.map((key, at) => [key, kinds[at][part]]));
      return kind(
        z.object(each('schema')),
        fc.record(each('values')),
        kinds.some(({ isAnswer }) => isAnswer),
      );
    }),
  );
}

function memberAt(depth) {
  const leaves = [
    single,
    single,
    orAbsent,
    fc.constant(kind(z.array(z.enum(words)), fc.subarray(words), false)),
  ];
  if (depth === 0) return fc.oneof(...leaves);
  const object = objectOf(memberAt(depth - 1));
  const list = (items) =>
    items.map(({ schema, values }) => kind(z.array(schema), fc.array(values, { maxLength: 3 }), false));
  const optional = object
    .filter(({ isAnswer }) => isAnswer)
    .map(({ schema, values }) =>
      kind(schema.optional(), fc.option(values, { nil: undefined, freq: 2 }), false),
    );
  return fc.oneof(
    ...leaves,
    object,
    optional,
    list(object),
    list(fc.constantFrom(kind(z.string(), text), kind(z.date(), time))),
  );
}

/** Without prototypes and absent members, as a validator gives them. */
function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  return new Map(
    Object.entries(value).flatMap(([key, each]) => (each === undefined ? [] : [[key, plain(each)]])),
  );
}

describe.skipIf(!needs('chromium'))('a random schema’s form', () => {
  test(
    'gives back the values that it was rendered from, when Chromium sends it untouched',
    { timeout: 240_000 },
    async () => {
      const kinds = fc.sample(objectOf(memberAt(2)), {
        seed: 14,
        numRuns: Number(process.env.FORM_SCHEMAS ?? 40),
      });
      let values, received;
      class Routes {}
      const metadata = ((Routes as any)[Symbol.metadata] = {});
      for (const [index, { schema }] of kinds.entries()) {
        const methods = [
          [`show${index}`, get(`/${index}`), (c) => c.render('random', { name: `t.take${index}`, values })],
          [`take${index}`, post(`/${index}`, schema), (c, args) => ((received = args), c.send('Taken'))],
        ] as any;
        for (const [name, decorate, method] of methods)
          decorate((Routes.prototype[name] = method), { kind: 'method', name, metadata });
      }
      const app = await openTickets({
        routes: Routes,
        files: { 'views/random.njk': '<meta charset="utf-8">{{ form(name, values=values) }}' },
      });
      const browser = await launchBrowser();
      onTestFinished(() => browser.close().then(() => app.close()));
      const origin = await app.fastify.listen({ port: 0, host: '127.0.0.1' });
      const pages = await Promise.all(
        ['en-GB', 'fr-FR'].map((locale) => openPage(browser, origin, { locale })),
      );

      for (const [index, { values: random }] of kinds.entries()) {
        for (const [at, sample] of fc.sample(random, { seed: index, numRuns: 2 }).entries()) {
          [values, received] = [sample, undefined];
          const page = pages[at];
          await page.goto(`/t/${index}`);
          const refused = await page
            .locator(':is(input, select, textarea):invalid')
            .evaluateAll((all) => all.map((each) => each.outerHTML));
          expect(refused, `schema ${index}`).toEqual([]);
          await Promise.all([
            page.waitForEvent('load'),
            page.evaluate('document.querySelector("form > button").click()'),
          ]);
          expect(
            plain(received) ?? (await page.getByRole('alert').allTextContents()),
            `schema ${index}`,
          ).toEqual(plain(values));
        }
      }
    },
  );
});
