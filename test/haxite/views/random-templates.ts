import nunjucks from 'nunjucks';

/** A small seeded generator (mulberry32), so that a failure names a seed that repeats it. */
function randomFrom(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let t = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
}

// Few names, shared by data, loops, parameters and `set`, so that they shadow each other all the time.
const NAMES = ['a', 'b', 'c', 'x', '_y'];
const BLOCKS = ['one', 'two', 'three', 'four'];
const TEXTS = ['', ' ', '\n', '  \n  ', '\r\n', '\t', 'word', '<p>', '"\\', 'é😀\u2028', '${x}`', '{ %'];
const STRINGS = ['', 'a', 'key', 'Two Words', '<i>&', ' pad ', 'l1\\nl2', '7', '1.5', 'www.x.org', "it\\'s"];
const OPERATORS = ['+', '-', '*', '/', '//', '%', '**', '~', '==', '!=', '===', '!==', '<', '>', '<=', '>='];

export const TEXT_FILTERS = [
  'capitalize',
  'center(9)',
  'escape',
  'e',
  'forceescape',
  'indent(2, true)',
  'lower',
  'nl2br',
  'replace("a", "<")',
  'replace(r/[a-z]/g, "_")',
  'reverse',
  'safe',
  'string',
  'striptags',
  'title',
  'trim',
  'truncate(4)',
  'upper',
  'urlencode',
  'urlize',
  'wordcount',
  'list',
  'float',
  'int',
  'int(default=3, base=16)',
  'length',
];
export const LIST_FILTERS = [
  'batch(2, "-")',
  'first',
  'last',
  'join',
  'join("<", "key")',
  'length',
  'reject("odd")',
  'select',
  'select("divisibleby", 2)',
  'rejectattr("key")',
  'selectattr("key")',
  'reverse',
  'slice(2)',
  'sort',
  'sort(reverse=true)',
  'sum',
  'groupby("key") | dump',
  'slice(1) | random',
];
export const ANY_FILTERS = [
  'abs',
  'round(1)',
  'default("d")',
  'd("d", true)',
  'dump',
  'safe',
  'escape',
  'int(0)',
  'length',
];
export const TESTS = [
  'callable',
  'defined',
  'undefined',
  'none',
  'null',
  'divisibleby(2)',
  'escaped',
  'equalto(1)',
  'eq(a)',
  'sameas(b)',
  'even',
  'odd',
  'falsy',
  'truthy',
  'ge(1)',
  'gt(1)',
  'greaterthan(2)',
  'le(1)',
  'lt(1)',
  'lessthan(2)',
  'ne(1)',
  'number',
  'string',
  'mapping',
];
export const TEXT_TESTS = ['lower', 'upper', 'iterable'];

class Account {
  name = '<ann>';
  get title() {
    return `Dr ${this.name}`;
  }
  greet(whom) {
    return `${this.name} greets ${whom}`;
  }
}

export function randomData(seed) {
  const random = randomFrom(seed);
  const values = () => [
    0,
    1,
    2,
    -1.5,
    '',
    'text',
    '<b>&\'"\\',
    true,
    false,
    null,
    undefined,
    [],
    [1, 2, 3],
    ['<', '>'],
    { key: 'v<', a: 1 },
    new nunjucks.runtime.SafeString('<hr>'),
    [
      [1, 2],
      [3, 4],
    ],
    new Set([5, 6]),
  ];
  const any = () => values()[Math.floor(random() * values().length)];
  return {
    ...Object.fromEntries(NAMES.filter(() => random() < 0.7).map((name) => [name, any()])),
    list: [3, 1, 2].slice(Math.floor(random() * 3)),
    rows: [{ key: 'k1', a: any(), items: [1, 2] }, { key: 'k2' }, { key: '', items: [] }],
    dict: { b: any(), a: '<', key: 2 },
    map: new Map([
      ['m', 1],
      ['<', any()],
    ]),
    account: new Account(),
    letters: (function* () {
      yield* 'p<';
    })(),
    twice: (value) => `${value}${value}`,
  };
}

/** A page, with the parents, parts and macro library that it may use. */
export function randomTemplates(seed) {
  const random = randomFrom(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const chance = (odds) => random() < odds;
  const some = (most, make) => Array.from({ length: Math.floor(random() * (most + 1)) }, make);
  const dash = () => (chance(0.15) ? '-' : '');
  const tag = (inside) => `{%${dash()} ${inside} ${dash()}%}`;
  const name = () => pick(NAMES);

  const atom = () =>
    pick([
      name,
      name,
      name,
      name,
      () => pick(['0', '1', '2', '2.5', 'true', 'false', 'none', 'missing']),
      () => `'${pick(STRINGS)}'`,
      () => `loop.${pick(['index', 'index0', 'revindex', 'revindex0', 'first', 'last', 'length'])}`,
      () =>
        `${name()}${pick(['.key', '.a', '[0]', '["key"]', '.length', '.no.such', '.index', `[${name()}]`])}`,
      () => pick(['account.title', 'account.name', 'dict.a', 'rows[1].key', 'list', 'loop']),
    ])();

  const expression = (depth = 2) => {
    if (depth === 0 || chance(0.4)) return atom();
    const inner = () => expression(depth - 1);
    const grouped = () => (chance(0.5) ? atom() : `(${inner()})`);
    return pick([
      () => `${grouped()} ${pick(OPERATORS)} ${grouped()}`,
      () => `${grouped()} ${pick(OPERATORS)} ${grouped()} ${pick(OPERATORS)} ${grouped()}`,
      () =>
        `${grouped()} ${pick(['and', 'or', 'and not', 'or not'])} ${grouped()} ${pick(['', `== ${atom()}`])}`,
      () => `${pick(['not ', '-', '+'])}${grouped()}`,
      () => `(${grouped()} if ${grouped()}${chance(0.6) ? ` else ${grouped()}` : ''})`,
      () => `${grouped()} ${pick(['in', 'not in'])} ${pick(['list', 'dict', '"a text"', `[${inner()}, 1]`])}`,
      () => `${grouped()} is ${pick(['', 'not '])}${pick(TESTS)}`,
      () => `("" ~ ${grouped()}) is ${pick(TEXT_TESTS)}`,
      () => `${chance(0.5) ? `("" ~ ${grouped()})` : `'${pick(STRINGS)}'`} | ${pick(TEXT_FILTERS)}`,
      () => `${pick(['list', 'rows', `[${atom()} or 1, 2]`])} | ${pick(LIST_FILTERS)}`,
      () => `${grouped()} | ${pick(ANY_FILTERS)}`,
      () => `[${some(2, inner).join(', ')}]`,
      () => `{ key: ${inner()}, "a": ${inner()} }`,
      () => `${pick(['twice', 'account.greet', '[account.greet][0]'])}(${inner()})`,
      () => pick(['dict | dictsort', 'range(1, 3)', 'cycler(1, 2).next()', 'joiner()()']),
    ])();
  };

  const formals = () => {
    const names = [...new Set(some(3, name))].map(String);
    const required = Math.floor(random() * (names.length + 1));
    return names.map((each, at) => (at < required ? each : `${each}=${atom()}`)).join(', ');
  };
  const actuals = () => [...some(2, () => expression(1)), ...some(1, () => `${name()}=${atom()}`)].join(', ');

  // `file` says what may be used here without endless recursion or a certain error.
  const statement = (depth, file): string => {
    const body = (changes = {}) => statements(depth - 1, { ...file, ...changes });
    const output = () => `{{${dash()} ${expression()} ${dash()}}}`;
    const simple = [
      output,
      () => `[{{ ${name()} }}]`,
      () => `[{{ ${name()} }}]`,
      () => tag(`set ${name()}${chance(0.1) ? `, ${name()}` : ''} = ${expression(1)}`),
      () => tag(`set ${name()} = ${Math.floor(random() * 90)}`),
      () =>
        pick([
          `{#${dash()} note ${dash()}#}`,
          '{% raw %}{{ a }}{% endraw %}',
          '{% verbatim %}{% if %}{% endverbatim %}',
        ]),
      () => (file.macros.length ? `{{ ${pick(file.macros)}(${actuals()}) }}` : output()),
      () => (file.inMacro ? `{{ caller(${actuals()}) if caller }}` : output()),
      () => (file.hasSuper ? '{{ super() }}' : output()),
      () => (file.parts.length && !file.noCallbacks ? tag(`include ${pick(file.parts)}`) : output()),
    ];
    if (depth === 0 || chance(0.55)) return pick(simple)();
    const otherwise = (changes) => (chance(0.4) ? tag('else') + body(changes) : '');
    const loop = (names, sources) =>
      tag(`for ${names} in ${pick(sources)}`) +
      body({ noCallbacks: false, inLoop: true }) +
      // A loop's own names have no defined value in its `else`.
      (chance(0.4) ? `${tag('else')}none{{ loop.index }}` : '') +
      tag('endfor');
    return pick([
      () =>
        tag(`if ${expression(1)}`) +
        body() +
        (chance(0.3) ? tag(`elif ${atom()}`) + body() : '') +
        otherwise() +
        tag('endif'),
      () => loop(name(), ['list', 'rows', 'letters', '"ab"', '[]', name(), `${name()}.items`, 'range(2)']),
      () => loop(name(), ['list', 'rows', `${name()}.items`]),
      () => loop(pick(['a, b', 'x, c']), ['dict', 'map', 'dict | dictsort', 'account', '{}', 'missing']),
      () => `{%${dash()} set ${name()} %}${body({ noBlocks: true, hasSuper: false })}${tag('endset')}`,
      () => tag(`filter ${pick(['upper', 'trim', 'safe', 'replace("a", "b")'])}`) + body() + tag('endfilter'),
      () => {
        const branch = () => body({ noBlocks: true, noCallbacks: true, hasSuper: false });
        return `${tag(`switch ${atom()}`)}{% case 0 %}{% case 1 %}${branch()}${tag(`case ${atom()}`)}${branch()}${tag('default')}${branch()}${tag('endswitch')}`;
      },
      () => {
        if (!file.macros.length) return output();
        const head = `call${chance(0.5) ? `(${formals()})` : ''} ${pick(file.macros)}(${actuals()})`;
        return tag(head) + body({ noBlocks: true, inMacro: false }) + tag('endcall');
      },
      () => block(depth, file) || output(),
      () => {
        if (file.inMacro || file.noCallbacks) return output();
        const macro = `local${depth}`;
        return `${definition(macro, depth - 1, { ...file, macros: [] })}{{ ${macro}(${actuals()}) }}`;
      },
    ])();
  };
  const statements = (depth, file) =>
    some(4, () => pick(TEXTS) + statement(depth, file)).join('') + pick(TEXTS);

  const block = (depth, file) => {
    if (file.noBlocks || file.noCallbacks || !file.blocks.length) return '';
    const [each] = file.blocks.splice(Math.floor(random() * file.blocks.length), 1);
    const hasSuper = file.inherited.includes(each) && (file.hasSuper ?? true);
    return tag(`block ${each}`) + statements(depth - 1, { ...file, hasSuper }) + tag('endblock');
  };
  const definition = (macro, depth, file) =>
    tag(`macro ${macro}(${formals()})`) +
    statements(depth, { ...file, inMacro: true, noBlocks: true, hasSuper: false }) +
    (chance(0.6) ? `{{ caller(${atom()}) if caller }}` : '') +
    tag('endmacro');

  const template = ({ parent, inherited = [], parts = [], imports = true }) => {
    const file = { macros: [], parts, blocks: [...BLOCKS], inherited };
    let source = parent ? pick([tag(`extends "${parent}"`), tag(`extends "./" ~ "${parent}"`)]) : '';
    if (chance(0.4)) source += tag(`set ${name()} = ${atom()}`);
    if (imports && chance(0.6)) {
      const context = pick(['', ' with context', ' without context']);
      const whole = chance(0.5);
      source += tag(
        whole
          ? `import "library.njk" as lib${context}`
          : `from "library.njk" import m1, m2 as other${context}`,
      );
      source += whole ? `{{ lib.${name()} }}` : '';
      file.macros.push(...(whole ? ['lib.m1', 'lib.m2'] : ['m1', 'other']));
    }
    for (const macro of imports ? some(1, () => 'own') : ['m1', 'm2']) {
      source += definition(macro, 2, { ...file, macros: [...file.macros] });
      file.macros.push(macro);
    }
    source += statements(3, file) + block(3, file) + statements(1, file) + block(2, file);
    return { source, blocks: [...inherited, ...BLOCKS.filter((each) => !file.blocks.includes(each))] };
  };

  const files = { 'leaf.njk': statements(2, { macros: [], parts: [], blocks: [], inherited: [] }) };
  files['library.njk'] = template({ imports: false, parts: ['"leaf.njk"'] }).source;
  files['parts/part.njk'] = template({ parts: ['"../leaf.njk"'] }).source;
  const parts = ['"leaf.njk"', '"parts/part.njk"', '"./parts/" + "part.njk"', '"absent.njk" ignore missing'];
  let [parent, inherited] = [undefined, []];
  for (const layout of ['base.njk', 'middle.njk'].slice(0, Math.floor(random() * 3))) {
    const made = template({ parent, inherited, parts });
    files[layout] = made.source;
    [parent, inherited] = [layout, made.blocks];
  }
  files['page.njk'] = template({ parent, inherited, parts }).source;
  return { files, options: { trimBlocks: chance(0.3), lstripBlocks: chance(0.3) } };
}

/** Imported macros see no data, so the values that expressions rely on are globals too. */
export function randomGlobals(seed) {
  const { list, rows, dict, account, twice } = randomData(seed + 0.5e9);
  return { list, rows, dict, account, twice };
}
