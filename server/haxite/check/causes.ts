// What one of the compiler's errors is about, from its code, the syntax tree and the types. Its English is not read.
import type { CallExpression, Expression, Node } from 'typescript/ast';
import type { Type } from 'typescript/async';
import type { Compiler } from './compiler.js';
import { choicesOf, describeType, keysOf, membersOf } from './describe-type.js';
import type { Diagnostic } from './typescript.js';

export type Cause =
  | {
      kind: 'noMember';
      name: string;
      known: string[];
      object: string;
      hasNoValue: boolean;
      from: string;
      at: number;
    }
  | { kind: 'absent'; what: string; end?: number }
  | { kind: 'noNumber'; end?: number }
  | { kind: 'count'; wanted: string; given: number; isShort: boolean }
  | { kind: 'unknownKey'; name: string; known: string[] }
  | { kind: 'lacking'; keys: string[] }
  | { kind: 'mismatch'; field?: string; actual: string; expected: string; text?: string; known: string[] }
  | { kind: 'operands'; left: string; right: string };

/** The call whose arguments are wrong. */
export interface Call {
  callee: string;
  start: number;
  count: number;
  /** Its first argument, where that is a string. */
  name?: { text: string; start: number };
}

const noMember = new Set([2339, 2551]);
const noIndex = 7053;
const noNumber = new Set([2362, 2363]);
const wrongCount = new Set([2554, 2555]);
const unknownKey = new Set([2353, 2561]);
const wrongType = new Set([2322, 2345, 2375, 2379, 2559, 2560, 2739, 2740, 2741, 2769, 2820]);
const wrongOperands = new Set([2365, 2367]);
const absences = new Map([
  ...[2531, 2721, 18047].map((code) => [code, 'null'] as const),
  ...[2532, 2722, 18048].map((code) => [code, 'undefined'] as const),
  ...[2533, 2723, 18049].map((code) => [code, 'null or undefined'] as const),
]);

export async function explain(
  compiler: Compiler,
  { file, code, lines }: Diagnostic,
  offset: number,
): Promise<{ cause?: Cause; call?: Call }> {
  const { ts, checker, program } = compiler;
  const source = await program.getSourceFile(file);
  if (!source) return {};
  const token = ts.ast.getTokenAtPosition(source, offset);
  const around: Node[] = [];
  for (let node: Node | undefined = token; node; node = node.parent) around.push(node);
  const starting = around.filter((node) => /^\(*$/.test(source.text.slice(node.getStart(), offset)));
  const typeOf = async (node: Node): Promise<string> =>
    describeType(compiler, await checker.getTypeAtLocation(node));

  const what = absences.get(code);
  if (what)
    return {
      cause: {
        kind: 'absent',
        what,
        end: (await firstMissing(compiler, starting.filter(ts.isRemoteNode)))?.end,
      },
    };
  if (noNumber.has(code))
    return {
      cause: { kind: 'noNumber', end: starting.find(({ parent }) => ts.ast.isBinaryExpression(parent))?.end },
    };
  if (noMember.has(code)) return { cause: await missingMember(compiler, token) };
  if (code === noIndex) {
    // The error is placed where the chain starts, so each key that is written out is tried.
    for (const { argumentExpression: key } of starting.filter(ts.ast.isElementAccessExpression)) {
      const cause = ts.ast.isStringLiteral(key) ? await missingMember(compiler, key) : undefined;
      if (cause && !cause.known.includes(cause.name)) return { cause };
    }
  }
  if (wrongOperands.has(code)) {
    const { SyntaxKind: kinds } = ts.ast;
    const logical = [kinds.AmpersandAmpersandToken, kinds.BarBarToken, kinds.CommaToken];
    const operation = starting
      .filter(ts.ast.isBinaryExpression)
      .findLast((node) => !logical.includes(node.operatorToken.kind));
    return {
      cause: operation && {
        kind: 'operands',
        left: await typeOf(operation.left),
        right: await typeOf(operation.right),
      },
    };
  }

  const calls = around.filter(ts.ast.isCallExpression);
  if (wrongCount.has(code)) {
    // The numbers stand in the same order in every language.
    const [count = '', got = ''] = lines[0]?.match(/\d+(-\d+)?/g) ?? [];
    const isShort = Number(got) < parseInt(count);
    const written = calls.filter((node) => !/^h\.\w+$/.test(node.expression.getText()));
    const call = written.find(
      (node) => node.arguments.length === Number(got) && isShort === offset < node.expression.end,
    );
    const wanted = code === 2555 ? `at least ${count}` : count;
    return {
      cause: { kind: 'count', wanted, given: Number(got), isShort },
      call: call && describeCall(compiler, call),
    };
  }

  // An error about a value is placed at the argument, at an item of a list, or at the key of a property.
  const { parent } = token;
  const isKey =
    (ts.ast.isPropertyAssignment(parent) || ts.ast.isShorthandPropertyAssignment(parent)) &&
    parent.name === token;
  const given = starting.findLast(
    (node) =>
      calls.some((call) => call.arguments.includes(node as Expression)) ||
      ts.ast.isArrayLiteralExpression(node.parent ?? node),
  );
  const value = isKey ? (ts.ast.isPropertyAssignment(parent) ? parent.initializer : token) : given;
  const enclosing =
    value &&
    calls.find((node) => node.arguments.some(({ pos, end }) => pos <= value.pos && value.end <= end));
  if (!value || !enclosing || !(unknownKey.has(code) || wrongType.has(code))) return {};
  const call = describeCall(compiler, enclosing);
  const field = isKey ? nameOf(token) : undefined;
  const expected = await checker.getContextualType(
    (unknownKey.has(code) ? parent.parent : value) as Expression,
  );
  if (field !== undefined && unknownKey.has(code))
    return {
      call,
      cause: { kind: 'unknownKey', name: field, known: expected ? await keysOf(compiler, expected) : [] },
    };
  return {
    call,
    cause: expected && (await compare(compiler, await checker.getTypeAtLocation(value), expected, field)),
  };
}

const nameOf = (node: Node): string => ('text' in node ? String(node.text) : node.getText());

function describeCall({ ts: { ast } }: Compiler, call: CallExpression): Call {
  let [first] = call.arguments;
  while (first && (ast.isParenthesizedExpression(first) || ast.isAsExpression(first)))
    first = first.expression;
  const isText = first && (ast.isStringLiteral(first) || ast.isNoSubstitutionTemplateLiteral(first));
  const name = first && isText ? { text: nameOf(first), start: first.getStart() } : undefined;
  return { callee: call.expression.getText(), start: call.getStart(), count: call.arguments.length, name };
}

/** Of `a`, `a.b` and `a.b.c`, the first that may be missing and is not followed by `?.` or `!`. */
async function firstMissing({ ts, checker }: Compiler, chain: Node[]): Promise<Node | undefined> {
  for (const node of chain) {
    const { parent } = node;
    if (ts.ast.isNonNullExpression(parent) || ('questionDotToken' in parent && parent.questionDotToken))
      continue;
    const type = await checker.getTypeAtLocation(node);
    const members = await membersOf({ ts }, type);
    if (members.some(({ flags }) => flags & ts.TypeFlags.Nullable)) return node;
  }
  return undefined;
}

async function missingMember(
  compiler: Compiler,
  token: Node,
): Promise<(Cause & { kind: 'noMember' }) | undefined> {
  const { ts, checker } = compiler;
  const { parent } = token;
  const access =
    ts.ast.isPropertyAccessExpression(parent) || ts.ast.isElementAccessExpression(parent)
      ? parent
      : undefined;
  if (!access) return undefined;
  const type = await checker.getNonNullableType(await checker.getTypeAtLocation(access.expression));
  const members = await checker.getPropertiesOfType(await checker.getApparentType(type));
  return {
    kind: 'noMember',
    name: nameOf(token),
    at: token.getStart(),
    known: members.map(({ name }) => name),
    object: access.expression.getText(),
    hasNoValue: (type.flags & ts.TypeFlags.Never) !== 0,
    from: members[0]?.declarations[0]?.path ?? '',
  };
}

/** Finds the keys that an object lacks, or else the first value of the wrong type. */
async function compare(compiler: Compiler, actual: Type, expected: Type, field?: string): Promise<Cause> {
  const { ts, checker } = compiler;
  const wanted = await checker.getNonNullableType(expected);
  const isRecord = async (type: Type): Promise<boolean> =>
    (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) !== 0 &&
    !(await checker.isArrayLikeType(type));
  if (
    field === undefined &&
    (await isRecord(wanted)) &&
    ((await isRecord(actual)) || ts.isUnionType(actual))
  ) {
    const keys: string[] = [];
    let wrong: Cause | undefined;
    for (const property of await checker.getPropertiesOfType(wanted)) {
      const own = await checker.getPropertyOfType(actual, property.name);
      if (!own) {
        if (!(property.flags & ts.SymbolFlags.Optional)) keys.push(property.name);
        continue;
      }
      const [has, needs] = [await checker.getTypeOfSymbol(own), await checker.getTypeOfSymbol(property)];
      if (!wrong && !(await checker.isTypeAssignableTo(has, needs)))
        wrong = await compare(compiler, has, needs, property.name);
    }
    // An object that lacks most of a class is another kind of thing.
    if (keys.length > 0 && keys.length <= 8 && (await isRecord(actual))) return { kind: 'lacking', keys };
    if (wrong) return wrong;
  }
  const known = await choicesOf(compiler, wanted);
  const text = ts.isStringLiteralType(actual) && known.length > 0 ? actual.value : undefined;
  const shown = known.length > 0 ? actual : await checker.getBaseTypeOfLiteralType(actual);
  return {
    kind: 'mismatch',
    field,
    text,
    known,
    actual: await describeType(compiler, shown),
    expected: await describeType(compiler, wanted),
  };
}
