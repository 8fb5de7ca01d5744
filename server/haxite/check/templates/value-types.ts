// Asks the compiler for the types of the values that templates print in attributes.
import type * as TypeScript from 'typescript/async';
import type { SiteAnalysis } from '../analysis.js';
import { withCompiler } from '../compiler.js';
import { offsetOf } from '../places.js';
import type { ValueType } from './evaluate.js';

const mostMembers = 50;

async function describe(
  type: TypeScript.Type,
  { TypeFlags }: typeof TypeScript,
): Promise<ValueType | undefined> {
  const members = type.isUnionType() ? await type.getTypes() : [type];
  const present = members.filter(({ flags }) => !(flags & (TypeFlags.Null | TypeFlags.Undefined)));
  const strings = present.flatMap((member) => (member.isStringLiteralType() ? member.value : []));
  if (strings.length > 0 && strings.length === present.length && strings.length <= mostMembers)
    return { strings: present.length < members.length ? [...strings, ''] : strings };
  return present.length < members.length ? { mayBeAbsent: true } : undefined;
}

/** A probe is an offset and a template's file. One whose type says nothing of use has no answer. */
export function valueTypes(
  analysis: SiteAnalysis,
  probes: readonly string[],
): Promise<Record<string, ValueType>> {
  const wanted = new Set(probes);
  const files = new Set(probes.map((probe) => probe.slice(probe.indexOf(' ') + 1)));
  return withCompiler(analysis.project, async (open) => {
    const [{ ts, checker }, translated] = await Promise.all([open('all'), analysis.translated()]);
    const found: Record<string, ValueType> = {};
    for (const [path, generated] of translated.files) {
      const { template } = generated;
      if (!template || !files.has(template.file)) continue;
      const asked = new Map<string, number>();
      for (const { role, lineno, colno, end } of generated.marks) {
        if (role !== 'variable' && role !== 'property') continue;
        const probe = `${offsetOf(template.source, lineno + 1, colno + 1)} ${template.file}`;
        if (wanted.has(probe) && !asked.has(probe)) asked.set(probe, end - 1);
      }
      const types = asked.size > 0 ? await checker.getTypeAtPosition(path, [...asked.values()]) : [];
      for (const [index, probe] of [...asked.keys()].entries()) {
        const described = types[index] && (await describe(types[index], ts));
        if (described) found[probe] = described;
      }
    }
    return found;
  });
}
