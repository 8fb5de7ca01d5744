import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import nunjucks from 'nunjucks';
import { describe, expect, it } from 'vitest';
import { ProblemsError } from '../../../server/haxite/problems/problem.js';
import { compileViews, loadCompiledViews, loadViews } from '../../../server/haxite/views/index.js';
import { tempFolder } from '../../support/folders.js';

const viewsOf = (files, options = {}) => loadViews({ roots: [tempFolder(files)], ...options });
const render = async (source, data?, shared?) =>
  (await viewsOf({ 'page.njk': source })).render('page', data, shared);

describe('printing', () => {
  it('escapes an array or an object that holds HTML', async () => {
    const data = { list: ['<b>', ['"']], object: { toString: () => "<i>'\\&" } };
    expect(await render('{{ list }} {{ object }}', data)).toBe('&lt;b&gt;,&quot; &lt;i&gt;&#39;&#92;&amp;');
  });

  it('escapes every character as Nunjucks does', async () => {
    const text = String.fromCharCode(...Array.from({ length: 400 }, (_, unit) => unit)) + '😀';
    expect(await render('{{ text }}', { text })).toBe(nunjucks.lib.escape(text));
  });

  it('gives JSON that cannot end a script element', async () => {
    const value = {
      text: "</script><!-- ' & \u2028",
      html: new nunjucks.runtime.SafeString('<b>'),
      big: 2n ** 60n,
    };
    const json = await render('{{ value | json }}', { value });
    expect(json).not.toMatch(/[<>&'\u2028]/);
    expect(JSON.parse(json)).toEqual({ text: value.text, html: '<b>', big: '1152921504606846976' });
    expect(await render('{{ missing | json }}')).toBe('null');
  });

  it('keeps text that looks like code as text', async () => {
    const text = '`${process.exit()}` "); \\ \u2028 */';
    expect(
      await render(`${text}{% set a-b = 1 %}`.replace('a-b', 'é$') + '{{ é$ }}{{ {"}": 2}["}"] }}'),
    ).toBe(`${text}12`);
  });
});

describe('data', () => {
  it('reads getters and inherited properties, and iterates Maps, Sets and generators', async () => {
    class Data {
      map = new Map([['a', 1]]);
      set = new Set([2, 3]);
      get child() {
        return Object.create({ inherited: 4 });
      }
      *pairs() {
        yield ['b', this.set.size];
      }
    }
    const source = `{{ child.inherited }} {% for key, value in map %}{{ key }}{{ value }}{% endfor %} {% for item in set %}{{ item }}/{{ loop.length }}{% endfor %} {% for key, value in self.pairs() %}{{ key }}{{ value }}{% endfor %}`;
    expect(await render(source, Object.assign(new Data(), { self: new Data() }))).toBe('4 a1 2/23/2 b2');
  });

  it('is never changed by a template', async () => {
    const data = Object.freeze({ a: 1 });
    expect(await render('{% set a = 2 %}{% set __proto__ = 3 %}{{ a }}{{ __proto__ }}', data)).toBe('23');
  });

  it('shows shared values to includes and imported macros, and reads only those in use', async () => {
    class Shared {
      #name = 'Ann';
      get user() {
        return this.#name;
      }
      get costly() {
        throw new Error('read');
      }
      url(path) {
        return `/${this.#name}/${path}`;
      }
    }
    const views = await viewsOf({
      'page.njk': '{% import "lib.njk" as lib %}{{ lib.who() }} {% include "part.njk" %}',
      'lib.njk': '{% macro who() %}{{ user }}{{ secret }}{% endmacro %}',
      'part.njk': '{{ url(secret) }} {{ user }}',
    });
    expect(views.render('page', { secret: 'x', user: 'Bob' }, new Shared())).toBe('Ann /Ann/x Bob');
  });

  it("gives a site's filters and globals the context that Nunjucks does", async () => {
    const filters = {
      greet(name) {
        return `${this.ctx.word} ${name} ${this.lookup('mark')}`;
      },
    };
    const views = await viewsOf(
      { 'page.njk': '{% set mark = "!" %}{{ who | greet }}' },
      { filters, globals: { who: 'Ann' } },
    );
    expect(views.render('page', { word: 'Hi' })).toBe('Hi Ann !');
  });

  it('loops over an include 10,000 times at one stack depth', async () => {
    const depths = new Set();
    const limit = Error.stackTraceLimit;
    const probe = () => void depths.add(new Error().stack.split('\n').length);
    const views = await viewsOf({
      'page.njk': '{% for i in range(10000) %}{% include "row.njk" %}{% endfor %}',
      'row.njk': '.{{ probe() if i % 500 == 0 }}',
    });
    Error.stackTraceLimit = Infinity;
    const html = views.render('page', { probe });
    Error.stackTraceLimit = limit;
    expect([html.length, depths.size]).toEqual([10_000, 1]);
  });
});

describe('languages', () => {
  const files = {
    'page.njk': '{% extends "shell.njk" %}{% block a %}{% include "part.njk" %}{% endblock %}',
    'shell.njk': 'shell {% block a %}{% endblock %}',
    'shell.fr.njk': 'coque {% block a %}{% endblock %}',
    'part.njk': 'part',
    'part.fr.njk': 'partie',
    'part.fr-CA.njk': 'bout',
    'page.de.njk': '{% extends "page.njk" %}{% block a %}{{ super() }}!{% endblock %}',
  };

  it.each([
    ['en', 'shell part'],
    ['fr', 'coque partie'],
    ['fr-BE', 'coque partie'],
    ['fr-CA', 'coque bout'],
    ['de', 'shell part!'],
  ])('picks the variants for %s', async (lang, html) => {
    expect((await viewsOf(files)).render('page.njk', {}, { lang })).toBe(html);
  });

  it.each([
    ['"2026-03-01" | date', 'en', 'Mar 1, 2026'],
    ['"2026-03-01" | date("long")', 'fr', '1 mars 2026'],
    ['"2026-03-01" | date({ dateStyle: "short", timeZone: "America/Lima" })', 'de', '01.03.26'],
    ['0 | date({ dateStyle: "short", timeStyle: "short", timeZone: "Asia/Tokyo" })', 'de', '01.01.70, 09:00'],
    ['none | date', 'en', ''],
    ['1234.5 | number', 'de', '1.234,5'],
    ['"12345678901234567890.10" | number', 'en', '12,345,678,901,234,567,890.10'],
    ['0.5 | number({ style: "percent" })', 'en', '50%'],
  ])('formats %s in %s', async (expression, lang, text) => {
    expect(await render(`{{ ${expression} }}`, {}, { lang })).toBe(text);
  });

  it.each(['"2026-02-30" | date', '"01/02/2026" | date', '"12abc" | number'])(
    'refuses %s',
    async (expression) => {
      await expect(render(`{{ ${expression} }}`)).rejects.toThrow(/page\.njk:1:4: The filter \w+ needs a/);
    },
  );
});

describe('errors', () => {
  const cause = new Error('boom');
  const fail = () => {
    throw cause;
  };
  const failure = (views) => {
    try {
      return views.render('page', {}, { fail });
    } catch (error) {
      return error;
    }
  };

  it.each([
    [
      'a block',
      { 'page.njk': '{% extends "x.njk" %}', 'x.njk': '{% block a %}\n {{ fail() }}{% endblock %}' },
    ],
    [
      'an include',
      { 'page.njk': '{% for i in [1] %}{% include "x.njk" %}{% endfor %}', 'x.njk': '\r\n {{ fail() }}' },
    ],
    [
      'a macro',
      {
        'page.njk': '{% import "x.njk" as x %}{{ x.m() }}',
        'x.njk': '{% macro m() %}\n {{ fail() }}{% endmacro %}',
      },
    ],
    [
      'a call',
      {
        'page.njk': '{% include "x.njk" %}',
        'm.njk': '{% macro m() %}{{ caller() }}{% endmacro %}',
        'x.njk': '{% from "m.njk" import m %}{% call m() %}\n {{ fail() }}{% endcall %}',
      },
    ],
  ])('names the true file and line of an error in %s', async (_, files) => {
    const error = failure(await viewsOf(files));
    expect(error).toBeInstanceOf(ProblemsError);
    expect(error.message).toMatch(/x\.njk:2:5: boom$/);
    expect(error.cause).toBe(cause);
  });

  it.each([
    ['\n{{ a.b() }}', '2:4: Cannot call a.b, which is undefined.'],
    ['{{ 1 | uper }}', '1:4: There is no filter "uper". Did you mean "upper"?'],
    ['{% include "pag.njk" %}', '1:12: There is no template "pag.njk". Did you mean "page.njk"?'],
    ['{% include "../page.njk" %}', '1:12: There is no template "../page.njk".'],
    ['{% include 7 %}', "1:12: A template's name must be a string, but it is 7."],
    ['{% extends "page.njk" %}', '1:12: "page.njk" ends up extending itself.'],
    ['{% include "page.njk" %}', '1:12: Maximum call stack size exceeded'],
    ['a\n{% for x in y %}\n', '2:4: This {% for %} is never closed with {% endfor %}.'],
    ['a\n{{ b ', '2:6: Syntax error'],
    ['a\n{# b', '2:1: Syntax error: expected end of comment'],
    ['{{ t.none }}', `1:6: Nunjucks cannot read ".none". Write ['none'] instead.`],
    ['{% block a %}{% endblock %}{% block a %}{% endblock %}', '1:37: The block "a" is defined twice.'],
    ['{% set a.b = 1 %}', '1:8: A plain name is needed here.'],
    [Buffer.from('ok\ncaf\xe9', 'latin1'), '2:4: This file is not in UTF-8.'],
    [Buffer.from('\ufeffok', 'utf16le'), '1:1: This file is not in UTF-8 (it looks like UTF-16).'],
  ])('explains %j', async (source, message) => {
    await expect(render(source)).rejects.toThrow(`page.njk:${message}`);
  });
});

describe('loading', () => {
  it('prefers the first root, and reads again after clear()', async () => {
    const roots = [tempFolder({ 'a.njk': 'first' }), tempFolder({ 'a.njk': 'second', 'broken.njk': '{{' })];
    const views = await loadViews({ roots: [...roots, join(roots[0], 'absent')] });
    expect([views.render('a'), views.has('broken'), views.has('b')]).toEqual(['first', true, false]);
    rmSync(join(roots[0], 'a.njk'));
    writeFileSync(join(roots[0], 'b.njk'), 'new');
    expect(views.render('a')).toBe('first');
    views.clear();
    expect([views.render('a'), views.render('b')]).toEqual(['second', 'new']);
  });

  it('renders from a build without the sources', async () => {
    const [root, out] = [
      tempFolder({
        'a.njk': '{% if 1 %}\n{% include "x.css" %}{{ n | twice }}{% endif %}\n{{ n() if bad }}',
        'x.css': 'p',
        'a.fr.njk': 'fr',
      }),
      tempFolder(),
    ];
    await compileViews({ roots: [root], trimBlocks: true }, out);
    rmSync(root, { recursive: true });
    const views = await loadCompiledViews(out, { filters: { twice: (n) => n * 2 } });
    expect([views.render('a', { n: 2 }), views.render('a', {}, { lang: 'fr' })]).toEqual(['p4', 'fr']);
    expect(() => views.render('a', { n: 2, bad: true })).toThrow(/a\.njk:3:4: Cannot call n/);
    expect(readFileSync(join(out, 'templates.json'), 'utf8')).not.toContain('{% if');
  });

  it('refuses to build a broken template, or to load no build', async () => {
    await expect(compileViews({ roots: [tempFolder({ 'a.njk': '{% x %}' })] }, tempFolder())).rejects.toThrow(
      /a\.njk:1:4: There is no tag/,
    );
    await expect(loadCompiledViews(tempFolder())).rejects.toThrow('Run "haxite build"');
  });
});

describe('what cannot be compiled', () => {
  const shout = {
    tags: ['shout'],
    parse(parser, nodes) {
      parser.advanceAfterBlockEnd(parser.nextToken().value);
      const body = parser.parseUntilBlocks('endshout');
      parser.advanceAfterBlockEnd();
      return new nodes.CallExtension(this, 'run', null, [body]);
    },
    run: (_, body) => body().toUpperCase(),
  };
  const options = {
    extensions: { shout },
    asyncFilters: { later: (value, done) => setTimeout(() => done(null, `${value}!`), 1) },
  };
  const files = {
    'page.njk': '{% for x in items %}{{ x }}{% endfor %}{% include "loud.njk" %}',
    'computed.njk': '{% include name %}',
    'loud.njk': '{% shout %}{{ user }}{% endshout %}',
    'loud.fr.njk': '{% shout %}oh {{ user }}{% endshout %}',
    'slow.njk': '{{ user | later }}',
  };

  it('runs an extension tag on Nunjucks, from the sources or from a build', async () => {
    const out = tempFolder();
    await compileViews({ roots: [tempFolder(files)], ...options }, out);
    for (const views of [await viewsOf(files, options), await loadCompiledViews(out, options)]) {
      expect(views.render('page', { items: [1, 2].values() }, { user: 'ann', lang: 'fr' })).toBe('12OH ANN');
      expect(views.render('computed', { name: 'loud.njk' }, { user: 'ann' })).toBe('ANN');
    }
  });

  it('waits for an asynchronous filter in renderAsync, and says so in render', async () => {
    const views = await viewsOf(files, options);
    expect(await views.renderAsync('slow', {}, { user: '<' })).toBe('&lt;!');
    expect(() => views.render('slow')).toThrow('use renderAsync');
  });
});
