import type { Type } from 'typescript/async';
import type { Compiler } from './compiler.js';

const mostMembers = 6;
/** A name, a literal or a list of either, as an author would write it. */
const plainType = /^(?:[A-Za-z]\w*(?:<[\w, ]+>)?|-?[\d.]+n?|"[^"]*")(?:\[\])*$/;

export async function membersOf({ ts }: Pick<Compiler, 'ts'>, type: Type): Promise<readonly Type[]> {
  return ts.isUnionType(type) ? type.getTypes() : [type];
}

/** Names a type briefly. Where the compiler would spell out its structure, this says what kind of thing it is. */
export async function describeType(compiler: Compiler, type: Type): Promise<string> {
  const { ts, checker } = compiler;
  const describe = async (member: Type): Promise<string> => {
    if (member.flags & ts.TypeFlags.Never) return 'nothing';
    if (member.flags & ts.TypeFlags.Unknown) return 'of no known type';
    const text = (await checker.typeToString(member))
      .replace(/^readonly /, '')
      .replace(/\bSafeString\b/, 'Html');
    if (plainType.test(text) && !/\b(never|unknown|any|Scope|Data\d*)\b(?!")/.test(text)) return text;
    if (member.flags & ts.TypeFlags.StringLike) return 'string';
    if (await checker.isArrayLikeType(member)) return 'a list';
    return (await checker.getSignaturesOfType(member, ts.SignatureKind.Call)).length > 0
      ? 'a function'
      : 'an object';
  };
  const members = await membersOf(compiler, type);
  const names = [...new Set(await Promise.all(members.slice(0, mostMembers).map(describe)))];
  const isAbsent = (name: string): number => Number(name === 'null' || name === 'undefined');
  const text = names
    .sort((a, b) => isAbsent(a) - isAbsent(b))
    .join(' | ')
    .replace('false | true', 'boolean');
  return members.length > mostMembers ? `${text} | …` : text;
}

/** The strings that a type allows, if it lists any. */
export async function choicesOf(compiler: Compiler, type: Type): Promise<string[]> {
  return (await membersOf(compiler, type)).filter(compiler.ts.isStringLiteralType).map(({ value }) => value);
}

/** The keys that an object of this type may have. */
export async function keysOf(compiler: Compiler, type: Type): Promise<string[]> {
  const objects = (await membersOf(compiler, type)).filter(
    ({ flags }) => !(flags & compiler.ts.TypeFlags.Primitive),
  );
  const properties = await Promise.all(objects.map((member) => compiler.checker.getPropertiesOfType(member)));
  return properties.flat().map(({ name }) => name);
}
