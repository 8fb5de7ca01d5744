import { SiteError } from '../../problems/problem.js';
import { definitionOf } from './define.js';
import type { AnyModel } from './definition.js';

export function derivesFrom(model: AnyModel, base: AnyModel): boolean {
  return model === base || Object.prototype.isPrototypeOf.call(base, model);
}

/** Gives one model for each table, the most derived, and fails on any mistake in their relations. */
export function resolveModels(classes: Iterable<AnyModel>): AnyModel[] {
  const all = [...new Set(classes)];
  const leaves = all.filter((model) => !all.some((other) => other !== model && derivesFrom(other, model)));
  const byTable = new Map<string, AnyModel>();
  for (const model of leaves) {
    // SQLite does not tell table names apart by case.
    const other = byTable.get(model.table.toLowerCase());
    if (other)
      throw new SiteError(
        `The models ${other.name} and ${model.name} both use the table "${model.table}". ` +
          `Rename one table, or add fields with "class ${model.name} extends ${other.name}.extend({ ... })".`,
      );
    byTable.set(model.table.toLowerCase(), model);
    try {
      definitionOf(model);
    } catch (cause) {
      throw cause instanceof TypeError ? new SiteError(cause.message, { cause }) : cause;
    }
  }
  const places = all.map((model) => model.table);
  return leaves.sort((a, b) => places.indexOf(a.table) - places.indexOf(b.table));
}
