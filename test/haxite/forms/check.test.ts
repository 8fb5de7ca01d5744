import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { copySite } from '../../support/copy-site.js';
import { ticketsFolder, writeTicketsMigration } from './site.js';

const login = (body) => `{% call(f) form('auth.signIn') %}{{ f.field('pass') }}${body}{% endcall %}`;
const event = (body) => `{% call(f) form('events.create') %}${body}{{ f.fields() }}{% endcall %}`;

const rightTemplates = [
  login('<input name="login">'),
  login("{% if user %}{{ f.get('login').label }}{% endif %}"),
  login('{{ both(f) }}'),
  "{% call(f) form('auth.signIn', { login: 'ada' }) %}{{ f.field('pass', control='stars') }}{% endcall %}",
  event("{{ f.field('kind', control='radios', value='talk') }}{{ f.rows('tickets', label=t.siteName) }}"),
  "{{ form('blog.list', submit=t.siteName, values={ tag: 'sea' }) }}",
  "{% call(f) form('more.move') %}{{ f.field('to.zip') }}<input name=\"to[city]\">{% endcall %}",
];

const wrongTemplates = [
  [login("{{ f.field('login') }}{{ f.field('lgin') }}"), /Did you mean "login"\?/],
  [login(''), /has no control for its required field 'login'/],
  [login('<input name="pass">'), /has no control for its required field 'login'/],
  [login("{{ f.field('login', lable='x') }}"), /f\.field takes no "lable"\. Did you mean "label"\?/],
  [login("{{ f.field('login', control='checkbox') }}"), /needs "control" to be .*given "checkbox"/],
  [event("{{ f.field('kind', value='tlak') }}"), /Did you mean "talk"\?/],
  [event("{{ f.field('featured') }}"), /given "featured"/],
  [event("{{ f.rows('title') }}"), /f\.rows needs "tickets"/],
  [event("{% call(row) f.rows('tickets') %}{{ row.field('name') }}{% endcall %}"), /required field 'price'/],
  [
    event("{% call(row) f.rows('tickets') %}{{ row.fields() }}{{ row.field('title') }}{% endcall %}"),
    /given "title"/,
  ],
  ["{% call(f) form('more.move') %}{{ f.field('to.zip') }}{% endcall %}", /required field 'to.city'/],
  [
    "{% call(f) form('auth.signin') %}{{ f.field('login') }}{% endcall %}",
    /There is no route "auth.signin"\. Did you mean "auth.signIn"\?/,
  ],
  ["{{ form('events.revise') }}", /form\('events.revise'\) needs its arguments/],
  ["{{ form('events.revise', submit='Go') }}", /needs the argument 'event' of its path/],
  ["{{ form('events.revise', { event: 'one' }) }}", /needs "event" to be number/],
  ["{{ form('auth.logout', sumbit='Go') }}", /takes no "sumbit"/],
  ["{{ form('auth.signIn', values={ name: 'Ada' }) }}", /takes no "name"/],
] as const;

const rightCode = [
  "const ticket = await formOf(Ticket, ['name']).create({ name: 'A' }, { price: '1', eventId: 1 }); ticket.price.trim();",
  'args.venue.name.trim(); args.tickets?.[0]?.price.trim(); args.summary?.trim(); args.starts.getTime(); args.topics?.[0]?.slug.trim();',
  "const { found } = z.object({ found: recordOf(Event, { query: (all) => all.with('venue') }) }).parse({}); found.venue.name.trim();",
  'c.found(team).size.toFixed();',
  "c.render('about', {}, { block: 'content' });",
];

const wrongCode = [
  ["formOf(Event, ['titel']);", /titel/],
  ["formOf(Event, [{ tickets: ['prise'] }]);", /prise/],
  ["formOf(Event, [{ title: { label: 'tickets.evnt' } }]);", /There is no text "tickets.evnt"/],
  ["await formOf(Ticket, ['name']).create({ name: 'A' }, { eventId: 1 });", /price/],
  ['args.featured.valueOf();', /featured/],
  ['args.summary.trim();', /possibly/],
  ['c.found(team).sise.toFixed();', /sise/],
  ['c.found(level);', /Finder/],
  ["c.render('about', {}, { block: 'contnet' });", /Did you mean "content"\?/],
  ["c.redirect('/', { status: 200 });", /200/],
] as const;

const handlers = (
  lines,
) => `import { defineMetadata, get, formOf, level, post, recordOf, type Args, type Context } from 'haxite';
import { z } from 'zod';
import { EventForm } from './events.js';
import { Event, Ticket } from './models/event.js';
const team = defineMetadata({ name: 'team', on: ['method'], guard: () => async (c) => (c.user ? { found: { size: 1 } } : c.refuse(403)) });
export async function never(c: Context, args: Args<typeof EventForm>) {
${lines.map((line) => `{ ${line} }`).join('\n')}
}
export class More {
  @get() show(c: Context) { return c.json(1); }
  @post(z.object({ to: z.object({ zip: z.string(), city: z.string() }) }), { form: 'show' }) @team() move(c: Context) { return c.json(1); }
}`;

const site = copySite();
let printed: string[];
const templates = [...rightTemplates, ...wrongTemplates.map(([line]) => line)];
const code = [...rightCode, ...wrongCode.map(([line]) => line)];
const at = (file, line) => printed.filter((each) => each.startsWith(`${file}:${line}:`));

beforeAll(async () => {
  cpSync(ticketsFolder, site.root, { recursive: true });
  writeTicketsMigration(site.root);
  const routes = readFileSync(join(site.root, 'server/site/site.ts'), 'utf8');
  site.write({
    'server/site/site.ts': `import { Events } from './events.js';\nimport { More } from './more.js';\n${routes.replace('class Site {', '$& events = mount(Events); more = mount(More);')}`,
    'server/site/more.ts': handlers(code),
    'views/haxite/form/stars.njk':
      "{# @import { FormField } from 'haxite' #}{# @data { field: FormField } #}<input{{ field.attributes }}>",
    'views/parts.njk':
      "{# @data {} #}{# @params f: Haxite.Form<'auth.signIn'> #}{% macro both(f) %}{{ f.field('login') }}{% endmacro %}",
    'views/forms.njk': `{# @data {} #}{% from "parts.njk" import both %}\n${templates.join('\n')}`,
  });
  printed = await site.check();
});

test.each(wrongTemplates)('check refuses %s', (line, message) => {
  expect(at('views/forms.njk', templates.indexOf(line) + 2)).toEqual([expect.stringMatching(message)]);
});

test.each(wrongCode)('check refuses %s', (line, message) => {
  expect(at('server/site/more.ts', code.indexOf(line) + 7)).toEqual([expect.stringMatching(message)]);
});

test('check finds nothing else, not even a label that looks unused', () => {
  const expected = [
    ...wrongTemplates.flatMap(([line]) => at('views/forms.njk', templates.indexOf(line) + 2)),
    ...wrongCode.flatMap(([line]) => at('server/site/more.ts', code.indexOf(line) + 7)),
  ];
  expect(printed.filter((line) => !expected.includes(line))).toEqual([]);
});
