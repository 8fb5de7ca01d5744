import { resolveName } from '../names.js';
import { nameOf, spell, startOf } from '../syntax/nodes.js';
import type { Block, Expression, Extends, FromImport, Import, Include } from '../syntax/nodes.js';
import { checkOnly, code, commas, either, marked, property, quote, runOnly, verdict } from './code.js';
import type { Code } from './code.js';
import { publish } from './macros.js';
import { functionBody } from './scope.js';
import type { Scope } from './scope.js';
import { track } from './translation.js';
import type { Reference } from './translation.js';

/** Another template, as a tag names it. */
interface Link {
  name: Code;
  reference?: Reference;
  /** Checks that what it would see has the data that it declares. */
  give: (visible: Code) => Code;
}

function link(
  node: Expression,
  scope: Scope,
  kind: Reference['kind'],
  { optional = false, shares = true } = {},
): Link {
  const { template } = scope;
  const at = startOf(node);
  const locals = (kind === 'extends' ? scope.home : scope).localNames().map(quote);
  const hiding = shares ? ['OwnNames$', ...locals].join(' | ') : 'never';
  if (node.typename === 'Literal' && typeof node.value === 'string') {
    const name = resolveName(node.value, template.name);
    const reference = {
      lineno: at.lineno,
      colno: at.colno,
      name,
      kind,
      optional,
      shares,
      certain: kind !== 'extends' && template.certain.has(node),
      id: template.references.length,
    };
    template.references.push(reference);
    if (shares) {
      template.probes.push(
        code`h.unhidden<Expected${String(reference.id)}, Globals$, ${hiding}>(${verdict(at, name)});\n`,
      );
    }
    const give = (visible: Code): Code =>
      checkOnly(code`h.give<Data${String(reference.id)}>(${marked(at, 'given', name, visible)});\n`);
    return { name: quote(name), reference, give };
  }
  const value = scope.expression(node);
  const checked = marked(at, 'view', spell(node), value);
  const give = (visible: Code): Code =>
    checkOnly(
      optional
        ? code`h.print(${value});\n`
        : code`h.giveTo(${checked}, ${marked(at, 'given', spell(node), visible)}, h.value<${hiding}>(), ${verdict(at, spell(node))});\n`,
    );
  return { name: code`h.resolveName(${value}, self.name)`, give };
}

/** After these tags Nunjucks goes on in a callback, whose variables start afresh. */
function continuation(scope: Scope): Code {
  scope.resets = [];
  return scope.resets;
}

export function translateInclude(node: Include, scope: Scope): Code {
  const { name, give } = link(node.template, scope, 'include', { optional: !!node.ignoreMissing });
  return [
    track(startOf(node.template)),
    runOnly(code`out += c.include(${name}, ${scope.frame}, ${String(!!node.ignoreMissing)});\n`),
    give(scope.everything()),
    continuation(scope),
  ];
}

export function translateExtends(node: Extends, scope: Scope): Code {
  const { name, reference, give } = link(node.template, scope, 'extends');
  scope.template.parent ??= reference;
  // The parent runs last, so it sees all that this template sets.
  scope.home.deferred.push(give(scope.home.everything()));
  return [
    track(startOf(node.template)),
    runOnly(code`parent = c.extend(${name}, self);\n`),
    continuation(scope),
  ];
}

export function translateImport(node: Import | FromImport, scope: Scope): Code {
  const { name, reference, give } = link(node.template, scope, 'import', { shares: !!node.withContext });
  const at = startOf(node.template);
  if (!reference) scope.template.remark(at, 'What a computed name imports is not checked.', true);
  const module = scope.variable('module');
  const loading = [
    track(at),
    give(node.withContext ? scope.everything() : 'h.visible({}, {})'),
    either(
      code`${module} = c.import(${name}, ${node.withContext ? scope.frame : 'null'});\n`,
      `const ${module} = h.value<${reference ? `Exports${reference.id}` : 'any'}>();\n`,
    ),
  ];
  const define = (alias: string, value: Code): Code => {
    const id = scope.bind(alias);
    return [
      code`${either(id, scope.typedName(alias) ?? id)} = ${value};\n`,
      publish(scope, alias, id, false),
    ];
  };
  if (node.typename === 'Import') return [loading, define(nameOf(node.target), module), continuation(scope)];

  const definitions = node.names.children.map((entry) => {
    const [source, alias] = entry.typename === 'Pair' ? [entry.key, entry.value] : [entry, entry];
    const key = nameOf(source);
    const checked = marked(source, 'import', key, module + property(key), reference?.name);
    return [track(source), define(nameOf(alias), either(`h.imported(${module}, ${quote(key)})`, checked))];
  });
  return [loading, definitions, continuation(scope)];
}

export function translateBlock(node: Block, around: Scope): Code {
  const { template } = around;
  const name = node.name.value;
  const topLevel = around.home.kind === 'root';
  const overrides = topLevel && template.extending;
  const scope = around.inner('block', node.body);
  const body = [scope.open(), scope.declare(), scope.statement(node.body), scope.deferred];
  scope.variables.push('parent', 'here');
  const defined = template.blocks.indexOf(node);
  if (defined >= 0)
    template.blockFunctions.set(name, code`(c, frame) => {\n${functionBody(scope, body, 'out')}}`);

  // The compiler reads a block where it stands. An overriding block is read last, with what the parent has there.
  const inherited = template.parent ? `Blocks${template.parent.id}` : '{}';
  const widen = overrides ? `const $ = h.inherit(data, h.value<${inherited}>(), ${quote(name)});\n` : '';
  const offer = defined >= 0 ? code`block${String(defined)} = { ${commas(around.locals())} };\n` : '';
  const checked = checkOnly(code`${offer}{\n${widen}${body}}\n`);
  if (overrides) {
    template.overrides.push(node);
    around.home.deferred.push(checked);
  }
  return [
    track(node),
    runOnly(topLevel ? 'if (!parent) ' : '', `out += c.block(${quote(name)}, ${around.frame});\n`),
    overrides ? '' : checked,
    continuation(around),
  ];
}
