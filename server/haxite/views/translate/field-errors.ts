import { descendants, pathOf, textOf } from '../syntax/nodes.js';
import type { Lookup, Node } from '../syntax/nodes.js';
import { code, marked, quote } from './code.js';
import type { Scope } from './scope.js';

/** Has the compiler look for the key of `errors.key` among the fields that can fail on this page. */
export function checkErrorKey({ target, val }: Lookup, scope: Scope): void {
  const [field] = textOf(val)?.split('.') ?? [];
  if (!field || target.typename !== 'Symbol' || target.value !== 'errors' || scope.typedName('errors'))
    return;
  const { template } = scope;
  const routes = (template.formRoutes ??= routesOfForms(template.root).map(quote).join(' | ') || 'never');
  template.probes.push(code`h.field<Data, ${routes}>(${marked(val, 'field', field, quote(field))});\n`);
}

const routeIn = (node: Node | undefined, callee: string): string | undefined =>
  node?.typename === 'FunCall' && pathOf(node.name) === callee ? textOf(node.args.children[0]) : undefined;

/** The routes that a template's forms are sent to. There are none if one of its forms cannot be followed. */
function routesOfForms(root: Node): string[] {
  const nodes = descendants(root);
  if (nodes.some((node) => node.typename === 'Include')) return [];
  const printed = nodes.flatMap((node) => (node.typename === 'Output' ? node.children : []));
  const routes = printed.flatMap((node, index) => {
    if (node.typename === 'FunCall' && pathOf(node.name) === 'form') return [routeIn(node, 'form')];
    if (node.typename !== 'TemplateData') return [];
    const forms = node.value.split(/<form\b|\b(?=formaction\b)/i).slice(1);
    return forms.map((form, at) => {
      const isComputed = at === forms.length - 1 && /^[^>]*action\s*=\s*["']?$/i.test(form);
      return isComputed ? routeIn(printed[index + 1], 'url') : undefined;
    });
  });
  return routes.every((route) => route !== undefined) ? routes : [];
}
