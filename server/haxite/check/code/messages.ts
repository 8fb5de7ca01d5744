// A validation message or a label is either a text id or the words themselves, so no type can catch a misspelt id.
import { descendantsOf, isMember, nameOf, type Call, type Node, type Syntax } from '../../pages/syntax.js';
import { isKnown } from '../../pages/unknown.js';

export interface Message {
  id: string;
  at: number;
  /** `words` is shown as it is, and is never looked up. `bound` is given the argument `limit`. */
  kind: 'message' | 'bound' | 'label' | 'words';
  /** Whether it is a string written straight into one of the commonest calls. */
  isPlain: boolean;
}

const messageSecond =
  /^(validate|refine|invalid|min|max|length|regex|[gl]te?|multipleOf|startsWith|endsWith|includes)$/;
const messageFirst = /^(nonempty|(non)?(positive|negative))$/;
const zodType = /^(string|number|int|bigint|boolean|date|file|email|url|uuid)$/;
const otherZodFirst = /^(datetime|time|httpUrl|ipv[46]|e164|stringbool|int32)$/;
const otherZodSecond =
  /^(enum|literal|array|object|union|custom|instanceof|mime|size|m(in|ax)(Size|Length))$/;
const boundMethod = /^(min|max|length|[gl]te?|m(in|ax)(Size|Length))$/;

/** The messages that a call is given. `ofContext` is the method's name, if it is called on a request's context. */
export function messagesIn(call: Call, ofContext: string | undefined, syntax: Syntax): Message[] {
  const { callee, arguments: args } = call;
  const [name = '', [first, second]] = [nameOf(callee), args];
  const found: Message[] = [];
  function add(node: Node | undefined, kind: Message['kind'], isCommon = true): void {
    // A message that is a constant of the file stands outside the call.
    const isPlain =
      isCommon &&
      node?.type === 'StringLiteral' &&
      (node.start ?? 0) > (call.start ?? 0) &&
      (node.end ?? 0) < (call.end ?? 0);
    for (const { text: id, at } of syntax.textsOf(node))
      if (isKnown(id)) found.push({ id, at, kind, isPlain });
  }
  function addOptions(node: Node | undefined, isCommon: boolean): void {
    const kind = boundMethod.test(name) ? 'bound' : 'message';
    for (const each of [node, syntax.property(node, 'message'), syntax.property(node, 'error')])
      add(each, kind, isCommon);
  }
  const valuesOf = (node: Node | undefined): Node[] => {
    const object = syntax.resolve(node);
    if (object?.type !== 'ObjectExpression') return [];
    return object.properties.flatMap((each) => (each.type === 'ObjectProperty' ? (each.value as Node) : []));
  };
  const propertiesBelow = (roots: (Node | undefined)[], keys: RegExp): Node[] =>
    roots
      .flatMap((root) => (root ? descendantsOf(root) : []))
      .flatMap((node) =>
        node.type === 'ObjectProperty' && keys.test(nameOf(node) ?? '') ? (node.value as Node) : [],
      );

  const owner = isMember(callee) ? nameOf(callee.object as Node) : undefined;
  const isZod = /^(z|coerce|iso)$/.test(owner ?? '');
  if (ofContext === 'redirect' || ofContext === 'back' || ofContext === 'resume')
    add(syntax.property(second, 'info'), 'words', false);
  else if (ofContext === 'refuse') add(second, 'words', false);
  else if (name === 'adminPage') add(first, 'message');
  else if (name === 'meta' || name === 'formOf')
    for (const value of propertiesBelow(args, /^(label|hint)$/)) add(value, 'label');
  else if (name === 'addIssue') add(syntax.property(first, 'message'), 'message', false);
  else if (name === 'resolve' && owner === 'texts') add(second, 'message', false);
  else if (isMember(callee) && name === 'invalid' && !second)
    for (const value of valuesOf(first)) add(value, 'message');
  else if (isMember(callee) && messageSecond.test(name)) addOptions(second, true);
  else if (isMember(callee) && messageFirst.test(name)) addOptions(first, true);
  else if (isZod && (zodType.test(name) || otherZodFirst.test(name)))
    addOptions(first, owner !== 'iso' && zodType.test(name));
  else if ((isZod || name === 'mime') && otherZodSecond.test(name)) addOptions(second, false);

  const settings = args.map((argument) =>
    syntax.resolve(syntax.property(argument, name === 'DatabaseAdmin' ? 'users' : 'admin')),
  );
  const labels = [
    ...propertiesBelow(settings, /^label$/),
    ...propertiesBelow(settings, /^labels$/).flatMap(valuesOf),
  ];
  for (const value of labels) add(value, 'message', name !== 'DatabaseAdmin');
  return found;
}
