import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { builtSite } from '../../support/paths.js';
import { haxite } from '../../support/processes.js';

const preamble = `import { defineMetadata, get, level, mount, post, validPattern, type Args, type Context } from 'haxite';
import { z } from 'zod';
declare global { namespace Haxite { interface SessionData { visits: number } } }
// Code for release 0.1.0 could do these.
for (const verb of [get, post]) verb('/a', z.object({}), { crossSite: true });
export const allTexts = (c: Context) => c.app.texts.languages.map(c.app.texts.get).map((t) => t.wrongLogin);
const Login = z.object({ login: z.string(), age: z.int().optional() });
const team = defineMetadata({ name: 'team', on: ['method'], guard: (name: 'red' | 'blue') => (c) => (c.lang === name ? undefined : c.refuse(403)) });
`;

/** Each is a class member, with the part that is right, what makes it wrong, and what the compiler then says. */
const mistakes = [
  [
    'the arguments that a sitemap lists',
    '@get("/:login", Login, { sitemap: () => [{ §: "ada" }] }) a(c: Context) { return c.json(1); }',
    'login',
    'age',
    "'login' is missing",
  ],
  [
    'a text id',
    '@get() a(c: Context) { return c.send(c.t.§); }',
    'wrongLogin',
    'wrongLogn',
    "Did you mean 'wrongLogin'",
  ],
  [
    'a text’s argument',
    '@get() a(c: Context) { return c.send(c.t.welcome({ §: "x" })); }',
    'name',
    'nom',
    "'nom' does not exist",
  ],
  [
    'a validPattern key',
    '@post(Login) @validPattern({ §: /a/ }) a(c: Context, args: Args<typeof Login>) { return c.json(args); }',
    'age',
    'aeg',
    'is not an argument of this route',
  ],
  [
    'a handler’s argument type',
    '@post(Login) a(c: Context, args: { login: § }) { return c.json(args); }',
    'string',
    'number',
    "'string' is not assignable to type 'number'",
  ],
  [
    'an optional argument taken as required',
    '@post(Login) a(c: Context, args: { age§: number }) { return c.json(args); }',
    '?',
    '',
    "'undefined' is not assignable",
  ],
  [
    'arguments with no schema',
    '@post(§) a(c: Context, args: { login: string }) { return c.json(args); }',
    'Login',
    '',
    'Unable to resolve signature',
  ],
  [
    'a handler that does not answer',
    '@get() a(c: Context) { § c.json(1); }',
    'return',
    '',
    "'void' is not assignable",
  ],
  [
    'a metadata parameter',
    '@get() @team("§") a(c: Context) { return c.json(1); }',
    'red',
    'green',
    '"green"',
  ],
  [
    'metadata where it may not stand',
    '@§ a = mount(class {});',
    'level(1)',
    'team("red")',
    'Unable to resolve signature',
  ],
  [
    'a guard on a field that is no mount',
    '@level(1) a = §;',
    'mount(class {})',
    '5',
    'Unable to resolve signature',
  ],
  ['a route name', '@get() a(c: Context) { return c.redirect(c.url("§")); }', 'about', 'abuot', '"abuot"'],
  [
    'a link’s argument type',
    '@get() a(c: Context) { return c.redirect(c.url("blog.post", { id: § })); }',
    '7',
    '"7"',
    "'string' is not assignable",
  ],
  [
    'a link with no argument',
    '@get() a(c: Context) { return c.redirect(c.url("blog.post"§)); }',
    ', { id: 7 }',
    '',
    'Expected 2 arguments',
  ],
  [
    'a session value',
    '@get() a(c: Context) { c.session.set("visits", §); return c.json(1); }',
    '1',
    '"1"',
    "'string' is not assignable",
  ],
];

let folder, output;
beforeAll(() => {
  expect(haxite(['types']).status).toBe(0);
  folder = mkdtempSync(join(builtSite, '.haxite/mistakes-'));
  mistakes.forEach(([, member, right, wrong], at) => {
    writeFileSync(
      join(folder, `right${at}.ts`),
      `${preamble}export class A { ${member.replace('§', right)} }`,
    );
    writeFileSync(
      join(folder, `wrong${at}.ts`),
      `${preamble}export class A { ${member.replace('§', wrong)} }`,
    );
  });
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ extends: '../../tsconfig.json', include: ['*.ts', '../types/*.d.ts'] }),
  );
  output = spawnSync(join(builtSite, 'node_modules/typescript/bin/tsc'), ['--pretty', 'false'], {
    cwd: folder,
    encoding: 'utf8',
  }).stdout.split(/^(?=\S)/m);
});
afterAll(() => rmSync(folder, { recursive: true }));

test.each(mistakes.map((mistake, at) => [mistake[0], mistake[4], at]))(
  '%s does not compile when it is wrong',
  (_name, message, at) => {
    const errorsIn = (file) => output.filter((error) => error.startsWith(`${file}${at}.ts(`)).join('');
    expect(errorsIn('right')).toBe('');
    expect(errorsIn('wrong')).toContain(message);
  },
);
