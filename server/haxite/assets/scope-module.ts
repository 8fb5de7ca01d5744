import postcss, { CssSyntaxError, type Root } from 'postcss';
import postcssModules from 'postcss-modules';
import typedCssModules from 'typed-css-modules';
import { formatProblem, ProblemsError } from '../problems/problem.js';
import { classesOf, errorAt, placeOf } from './css-nodes.js';

// The package is CommonJS with a default export, which loaders unwrap to different depths.
const DtsCreator = typedCssModules.default ?? typedCssModules;

export interface ScopedModule {
  /** By camel-case name. */
  classes: Record<string, string>;
  /** The members of the module's type. */
  types: string[];
}

/** Scopes the classes of a style module in place. Module names are unique, so they serve as the scope. */
export async function scopeModule(root: Root, file: string, moduleName: string): Promise<ScopedModule> {
  refuseImports(root);
  const rules = classesOf(root);
  const scoped = await scope(root, file, moduleName.replace(/^\d/, '_$&'));
  const written = new Map<string, string>();
  const types: string[] = [];
  for (const name of Object.keys(scoped)) {
    const { key, member } = await typeOf(name, file);
    const rival = written.get(key);
    if (rival !== undefined) {
      const [first, second] = [rules.get(rival) ?? root, rules.get(name) ?? root];
      const place = formatProblem({ ...placeOf(first), message: '', severity: 'error' }).slice(
        0,
        -': '.length,
      );
      throw errorAt(
        second,
        `.${name} and .${rival} (${place}) would both be css.${moduleName}.${key}. Rename one.`,
      );
    }
    written.set(key, name);
    types.push(member);
  }
  return {
    classes: Object.fromEntries([...written].map(([key, name]) => [key, scoped[name]!])),
    types: types.sort(),
  };
}

/** postcss-modules would read the other file itself, without Sass and under the wrong scope. */
function refuseImports(root: Root): void {
  root.walk((node) => {
    const composed = node.type === 'decl' && /^compose(s|-with)$/.test(node.prop) ? node.value : '';
    const value = node.type === 'atrule' && node.name === 'value' ? node.params : '';
    if (/\sfrom\s*(?!\s|global\b)/.test(composed) || /\sfrom\s*["']/.test(value)) {
      throw errorAt(node, 'A module cannot take names from another file. Share a Sass mixin through @use.');
    }
  });
}

async function scope(root: Root, file: string, prefix: string): Promise<Record<string, string>> {
  let scoped: Record<string, string> = {};
  const plugin = postcssModules({
    generateScopedName: (name) => `${prefix}_${name}`,
    getJSON: (_file, names) => void (scoped = names),
  });
  try {
    await postcss([plugin]).process(root, { from: file, map: false });
  } catch (error) {
    const place =
      error instanceof CssSyntaxError
        ? error
        : { file, line: 1, column: 1, reason: (error as Error).message };
    const { line = 1, column = 1, reason: message } = place;
    throw new ProblemsError([{ file: place.file ?? file, line, column, message, severity: 'error' }], {
      cause: error,
    });
  }
  return scoped;
}

/** Asks about one class at a time, because the declarations of a whole file come sorted, without their origins. */
async function typeOf(name: string, file: string): Promise<{ key: string; member: string }> {
  const selector = name.replace(
    /^\d|[^\w\u0080-\uffff-]/g,
    (character) => `\\${character.charCodeAt(0).toString(16)} `,
  );
  const { contents } = await new DtsCreator({ camelCase: true }).create(file, `.${selector}{}`);
  const member = contents[0]!;
  return { key: member.slice(member.indexOf('"') + 1, member.lastIndexOf('"')), member };
}
