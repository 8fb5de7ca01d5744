import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { releasedFile } from '../release/released.js';
import { repoRoot } from '../support/folders.js';
import { publicApi } from './declarations.js';
import { reference } from './reference.js';

const api = publicApi();
const { text, errors } = api;

test('the public API is as committed; after a deliberate change, run "npm run api:update"', async () => {
  await expect(text).toMatchFileSnapshot('public-api.txt');
});

/** Lines of the released API that are spelt otherwise today. Each was compared, and code written against it compiles. */
const respelt = {
  'readonly fields: FieldErrors;': 'readonly fields: ShownErrors;',
  'interface FieldError {': 'interface ShownError {',
  'type FieldErrors = Record<string, FieldError>;': 'type ShownErrors = Record<string, ShownError>;',
  'interface App extends AppParts {': 'interface App {',
  'interface AppParts {': 'interface App {',
  'get app(): AppParts;': 'get app(): App;',
  "source: 'haxite' | 'site';": 'source: string;',
  'function openDatabase(url: string, { root }?: {': 'function openDatabase(url: string, options?: {',
  "type: Exclude<Kind, 'opaque'> | 'id';": "type: Exclude<Kind, 'file'> | 'id';",
  'render<Name extends keyof Haxite.Views>(name: Name, ...data: OptionalWhenEmpty<Haxite.Views[Name], [options?: Status]>): Answer;':
    'render<Name extends keyof Haxite.Views>(name: Name, ...data: OptionalWhenEmpty<Haxite.Views[Name], [options?: Rendering<Name>]>): Answer;',
  'interface MetadataDefinition<Params extends unknown[], On extends Placement, Keyed extends boolean> {':
    'interface MetadataDefinition<Params extends unknown[], On extends Placement, Keyed extends boolean, Found> {',
  'guard: (...params: Params) => (c: Context) => Verdict | Promise<Verdict>;':
    'guard: (...params: Params) => (c: Context) => Outcome<Found> | Promise<Outcome<Found>>;',
  'function defineMetadata<Params extends unknown[], On extends Placement, Keyed extends boolean = false>(definition: MetadataDefinition<Params, On, Keyed>): Metadata<Params, On, Keyed>;':
    'function defineMetadata<Params extends unknown[], On extends Placement, Keyed extends boolean = false, Found = never>(definition: MetadataDefinition<Params, On, Keyed, Found>): Metadata<Params, On, Keyed> & Finding<Found>;',
  "type Options<Fields, Key, Timestamps> = Pick<TableOptions, 'managed'> & {":
    "type Options<Fields, Key, Timestamps> = Pick<TableOptions, 'managed' | 'readOnly'> & {",
  'function bigint(): Field<bigint>;': 'function bigint(column?: {',
  'function float(): Field<number>;': 'function float(column?: {',
  // Queries take longer paths, and records their children. test/haxite/orm/types/released.ts has code that relies on these.
  '<Path extends FieldPath<R>, Op extends Operator>(field: Path, operator: Op, value: Operand<ValueAt<R, Path>, Op>): Condition;':
    '<Path extends string, Op extends Operator>(field: AnyPath<R, Path>, operator: Op, value: Operand<ValueAt<R, Path>, Op>): Condition;',
  'where<R, Path extends FieldPath<R>, Op extends Operator>(this: Of<R>, field: Path, operator: Op, value: Operand<ValueAt<R, Path>, Op>): Query<R>;':
    'where<R, Path extends string, Op extends Operator>(this: Of<R>, field: AnyPath<R, Path>, operator: Op, value: Operand<ValueAt<R, Path>, Op>): Query<R>;',
  'orderBy<R>(this: Of<R>, field: FieldName<NoInfer<R>>, direction?: Direction): Query<R>;':
    'orderBy<R, Path extends string = FieldName<R>>(this: Of<R>, field: SortPath<NoInfer<R>, Path>, direction?: OrderOf<NoInfer<R>, Path>): Query<R>;',
  'type ValueAt<R, Path> = Path extends `${infer Name}.${infer Rest}` ? Related<R, Name>[Rest & keyof Related<R, Name>] : R[Path & keyof R];':
    'type ValueAt<R, Path> = Path extends `${infer Name}.${infer Rest}` ? ValueAt<Related<R, Name>, Rest> : R[Path & keyof R];',
  ...Object.fromEntries(
    [
      'interface Query<R, Paths extends string = never> extends Reading<Loaded<R, Paths>, Query<R, Paths>> {',
      'where<Path extends FieldPath<R>, Op extends Operator>(field: Path, operator: Op, value: Operand<ValueAt<R, Path>, Op>): Query<R, Paths>;',
      'where(filter: Filter<R>): Query<R, Paths>;',
      'orderBy(field: FieldName<R>, direction?: Direction): Query<R, Paths>;',
      'after(position: Partial<Values<FieldsOf<R>>>): Query<R, Paths>;',
      'get(key: KeyOf<R>): Promise<Loaded<R, Paths> | null>;',
    ].map((line) => [
      line,
      'interface Query<R, Paths extends string = never> extends Refining<R, Loaded<R, Paths>, Query<R, Paths>> {',
    ]),
  ),
  ...Object.fromEntries(
    [
      'type Input<F> = Changes<F> & {',
      '[K in RequiredFields<F>]: ValueOf<F[K]>;',
      '} & RequiredParents<F> & {',
    ].map((line) => [line, 'type Input<F, Table = never> = OwnInput<F> & {']),
  ),
  ...Object.fromEntries(
    [
      'type Constructor<Fields, R> = new (...values: object extends Input<Fields> ? [values?: Input<Fields>] : [values: Input<Fields>]) => R;',
      'new (...values: object extends Input<Fields> ? [values?: Input<Fields>] : [values: Input<Fields>]): Model & Properties<Fields> & Declared<Fields, Table, Key>;',
    ].map((line) => [
      line,
      line.replace('<Fields, R>', '<Fields, Table, R>').replaceAll('<Fields>]', '<Fields, Table>]'),
    ]),
  ),
  "type Extended<Base extends Of<object>, Added> = Omit<Base, 'prototype'> & Constructor<FieldsOf<Base['prototype']> & Added, Base['prototype'] & Properties<Added> & {":
    "type Extended<Base extends Of<object>, Added> = Omit<Base, 'prototype'> & Constructor<FieldsOf<Base['prototype']> & Added, TableOf<Base['prototype']>, Base['prototype'] & Properties<Added> & {",
  'create<R>(this: Of<R>, values: Input<FieldsOf<R>>): Promise<R>;':
    'create<R>(this: Of<R>, values: Input<FieldsOf<R>, TableOf<R>>): Promise<R>;',
  ...Object.fromEntries(
    [
      "type Operand<Value, Op> = Op extends 'in' | 'not in' ? readonly Value[] : Op extends 'like' | 'not like' | 'contains' ? NonNullable<Value> extends string ? string : never : Op extends '=' | '!=' ? Value : NonNullable<Value>;",
      "type Operator = '=' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | 'not in' | 'like' | 'not like' | 'contains';",
    ].map((line) => [line, line.replace("'contains'", "'contains' | 'matches'")]),
  ),
  'unique(): Field<Value, Traits>;': 'unique({ ignoreCase }?: {',
  'unique?: readonly (readonly NoInfer<keyof Values<Fields>>[])[];':
    'unique?: readonly (readonly NoInfer<keyof Values<Fields>>[] | UniqueSet<NoInfer<keyof Values<Fields>>>)[];',
  'unique?: readonly (readonly string[])[];': 'unique?: readonly (readonly string[] | UniqueSet)[];',
  'function decimal(precision: number, scale: number): Field<string>;':
    "function decimal(precision: number, scale: number): Field<string, 'decimal'>;",
  'traits: Traits;': 'traits(all: Traits): void;',
  'traits: infer Traits;': 'traits(all: infer Traits): void;',
  'traits: infer All;': 'traits(all: infer All): void;',
  // Files, translated fields, a text's zone and the options of a page widen these.
  ...Object.fromEntries(
    [
      [
        "type Changes<F> = Partial<Omit<Values<F>, WithTrait<F, 'readOnly'>>> & {",
        "'readOnly'>",
        "$& | WithTrait<F, 'translated'>",
      ],
      [
        "type Kind = 'string' | 'text' | 'integer' | 'bigint' | 'float' | 'decimal' | 'boolean' | 'date' | 'timestamp' | 'enum' | 'json' | 'bytes' | 'opaque';",
        "'bytes'",
        "$& | 'file'",
      ],
      [
        '[Name in FieldName<R> as ColumnName<R, Name>]: Column<R[Name], Traits<R, Name>>;',
        'R[Name]',
        "'file' extends Traits<R, Name> ? string | Extract<R[Name], null> : $&",
      ],
      [
        'resolve(lang: string, id: string, args?: TextArguments): string;',
        'TextArguments',
        '$&, timeZone?: string',
      ],
      ['const get: Verb;', 'Verb', 'PageVerb'],
    ].map(([line, part, wider]) => [line, line.replace(part, wider)]),
  ),
  // Answers and mounts tell the compiler what they hold.
  'json(value: unknown, options?: Status): Answer;':
    'json<Value>(value: Value, options?: Status): Answer | JsonAnswer<Value>;',
  'function mount(routes: Routes, path?: string): Mount;':
    'function mount<R extends Routes>(routes: R, path?: string): Mount | Holding<R>;',
  // The import once took these six encodings, and now takes any name.
  ...Object.fromEntries(
    [
      'encoding: z.ZodOptional<z.ZodEnum<{',
      ...['gb18030', 'macintosh', 'shift_jis'].map((name) => `${name}: "${name}";`),
      ...[0, 1, 2].map((last) => `"windows-125${last}": "windows-125${last}";`),
    ].map((line) => [line, 'encoding: z.ZodOptional<z.ZodString>;']),
  ),
};

/** Each line, under the name of the entry point or declaration that it belongs to. */
function linesOf(snapshot: string, respell = (line: string) => line) {
  return snapshot.split('\n\n').flatMap((block) => {
    const lines = block
      .trim()
      .split('\n')
      .map((line) => respell(line.trim()));
    return lines.map((line) => `${/^==.*|^\w+ \w+/.exec(lines[0])?.[0]}: ${line}`);
  });
}

test('nothing that was released is lost or narrowed', () => {
  const today = new Set(linesOf(text));
  const released = releasedFile('test/api/public-api.txt');
  const [asWritten, asRespelt] = [linesOf(released), linesOf(released, (line) => respelt[line] ?? line)];
  expect(asWritten.length).toBeGreaterThan(1000);
  expect(asWritten.filter((line, at) => !today.has(line) && !today.has(asRespelt[at]))).toEqual([]);
});

test('every export has a doc comment', () => {
  const bare = api.exported
    .flatMap(({ exports }) => [...exports])
    .filter(([, all]) => !all.some(({ comment }) => comment));
  expect([...new Set(bare.map(([name]) => name))]).toEqual([]);
});

test('the reference is as the doc comments say; to rewrite it, run "npm run api:update"', async () => {
  await expect(reference(api)).toMatchFileSnapshot(join(repoRoot, 'docs/api.md'));
});

test('the published types name nothing that was left out as internal', () => {
  expect(errors).toEqual([]);
});

test('the lock file names no registry', () => {
  expect(readFileSync(join(repoRoot, 'package-lock.json'), 'utf8')).not.toMatch(/"resolved":/);
});
