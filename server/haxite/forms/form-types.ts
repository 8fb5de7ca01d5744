import { routesByName, valueType, type ArgumentField, type Route, type Shape } from '../dispatch/index.js';
import { controlsFor } from './controls.js';

const union = (names: readonly string[]): string =>
  names.map((name) => JSON.stringify(name)).join(' | ') || 'never';

function shownType(field: ArgumentField): string {
  const { source, shape, about } = field.item ?? field;
  if (source ?? shape ?? about.stored ?? about.control === 'json') return 'unknown';
  return about.control === 'decimal' && !field.item ? 'string | number' : valueType(field);
}

/** A group's fields are listed beside it, by their paths. A row's are listed inside their list. */
function membersOf({ fields }: Shape, prefix: string, isNeeded: boolean, around: ArgumentField[]): string[] {
  return [...fields].flatMap(([name, field]) => {
    if (field.about.automatic) return [];
    const [isEndless, within] = [around.includes(field), [...around, field]];
    const group = !isEndless && field.type === 'object' && field.shape;
    const row = field.item?.shape;
    const needed = isNeeded && field.required;
    const inner = row && (isEndless ? 'any' : `{ ${membersOf(row, '', true, within).join(' ')} }`);
    const facts = `control: ${union(controlsFor(field))}; value: ${shownType(field)}; needed: ${needed && !group}`;
    return [
      `${JSON.stringify(prefix + name)}: { ${facts}${inner ? `; inner: ${inner}` : ''} };`,
      ...(group ? membersOf(group, `${prefix}${name}.`, needed && !field.nullable, within) : []),
    ];
  });
}

/** The declarations that fill `Haxite.Forms`. */
export function formTypes(routes: readonly Route[]): string {
  const members = [...routesByName(routes).values()].map(({ name, shape, pathParams }) => {
    const fields = new Map([...shape.fields].filter(([each]) => !pathParams.includes(each)));
    const known = membersOf({ ...shape, fields }, '', true, []).join(' ');
    return `    ${JSON.stringify(name)}: { path: ${union(pathParams)}; fields: { ${known} } };\n`;
  });
  return `declare namespace Haxite {\n  interface Forms {\n${members.join('')}  }\n}\n`;
}
