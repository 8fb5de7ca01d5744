// Templates that run without an error, and leave out what their author wrote; or that never end.
import type { Position } from '../syntax/nodes.js';
import type { Remark } from '../translate/translation.js';
import type { Analysis } from './analyse.js';
import type { TemplateSet } from './template-set.js';

export function lostContent(set: TemplateSet, template: Analysis): Remark[] {
  const facts = template.outline;
  if (!facts) return [];
  const found: Remark[] = [];
  const remark = ({ lineno, colno }: Position, message: string): void =>
    void found.push({ lineno, colno, message, gap: true });

  const { loose } = facts;
  if (loose && facts.alwaysExtends)
    remark(loose, 'This is never shown, because a template that extends another shows only its blocks.');

  const [block] = facts.blocks;
  if (block && !loose && !facts.extending && !set.isPart(template)) {
    const layout = [...set.templates.values()].find(
      (other) => set.isPart(other, 'extends') && set.blocksOf(other)?.includes(block.value),
    );
    if (layout && !set.extendsComputed)
      remark(
        block,
        `This template has only blocks, and extends nothing. Is {% extends "${layout.name}" %} missing?`,
      );
  }

  for (const reference of facts.references) {
    if (reference.certain && leadsTo(set, reference.name, template))
      remark(
        reference,
        `"${reference.name}" always leads back to this template, so rendering it never ends.`,
      );
  }
  return found;
}

function leadsTo(set: TemplateSet, name: string, template: Analysis): boolean {
  const reached = new Set([set.find(name)]);
  for (const each of reached) {
    for (const reference of each?.outline?.references ?? [])
      if (reference.certain) reached.add(set.find(reference.name));
  }
  // In its own language, a variant is what the name of its original means.
  return reached.has(template) || reached.has(set.baseOf(template) ?? template);
}
