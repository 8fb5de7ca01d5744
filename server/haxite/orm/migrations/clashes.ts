// Which two steps give another result, or none, when their order is swapped.
import type { Column, Index, Step } from './steps.js';

/** A table, and perhaps a column of it. */
type Subject = readonly [table: string, column?: string];

interface Reach {
  /** The names that the step brings or takes away. */
  names: Subject[];
  /** The columns and indexes that it states anew. */
  changes: Subject[];
  /** What must exist. */
  needs: Subject[];
}

const parentOf = ({ references }: Column): Subject[] =>
  references ? [[references.table, references.column]] : [];

function indexReach(table: string, columns: Index['columns']): Partial<Reach> {
  return { changes: [[table, `(${columns.join(', ')})`]], needs: columns.map((name) => [table, name]) };
}

function reachOf(step: Step): Partial<Reach> {
  if ('run' in step) return {};
  if ('createTable' in step)
    return { names: [[step.createTable]], needs: Object.values(step.columns).flatMap(parentOf) };
  if ('dropTable' in step) return { names: [[step.dropTable]] };
  if ('renameTable' in step) return { names: [[step.renameTable], [step.to]] };
  const { table } = step;
  if ('addColumn' in step) return { names: [[table, step.addColumn]], needs: parentOf(step) };
  if ('changeColumn' in step) return { changes: [[table, step.changeColumn]], needs: parentOf(step) };
  if ('dropColumn' in step) return { names: [[table, step.dropColumn]] };
  if ('renameColumn' in step) return { names: [step.renameColumn, step.to].map((name) => [table, name]) };
  if ('renameValue' in step) return { changes: [[table, step.column]] };
  return indexReach(table, 'addIndex' in step ? step.addIndex : step.dropIndex);
}

function oneWay({ names = [], changes = [] }: Partial<Reach>, other: Partial<Reach>): Subject | undefined {
  const isAmong = ([table, column]: Subject, others: readonly Subject[] = []): boolean =>
    others.some((each) => each[0] === table && (column === undefined || each[1] === column));
  return (
    names.find((name) => isAmong(name, Object.values(other).flat())) ??
    changes.find((name) => isAmong(name, other.changes))
  );
}

/** The table or column over which two steps clash, if they do. */
export function clashOf(a: Step, b: Step): string | undefined {
  const [first, second] = [reachOf(a), reachOf(b)];
  return (oneWay(first, second) ?? oneWay(second, first))?.join('.');
}
