// What a database keeps of the steps that it has applied. It is a stored format.
import { hash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { toJson } from '../fields/json.js';
import { literalsOf } from './code-literals.js';
import type { CodeStep, Migration, SchemaStep } from './steps.js';

type Recorded = SchemaStep | { run: string };

const checksumOf = (step: CodeStep): string => hash('sha256', literalsOf(step.run.toString())).slice(0, 16);

/** The steps as JSON. A `run` is kept as a checksum. An `undo`, and where a fill's function comes from, are left out. */
export function recordOf(steps: Migration): string {
  return JSON.stringify(
    steps.map((step) => ('run' in step ? { run: checksumOf(step) } : { ...step, fillFromModel: undefined })),
    function (this: Record<string, unknown>, key) {
      return toJson(this[key]);
    },
  );
}

/** The index of the first step that differs from the record, or -1. */
export function firstChange(record: string, steps: Migration): number {
  const [old, now] = [JSON.parse(record), JSON.parse(recordOf(steps))] as [Recorded[], Recorded[]];
  return (old.length > now.length ? old : now).findIndex((_, at) => !isDeepStrictEqual(old[at], now[at]));
}

/** The recorded steps, with their code from `file`. Code that it no longer has gets no `undo`. */
export function recordedSteps(record: string, file: Migration): Migration {
  const steps = JSON.parse(record) as Recorded[];
  const old = steps.filter((step) => 'run' in step);
  const code = file.filter((step) => 'run' in step);
  return steps.map((step) => {
    if (!('run' in step)) return step;
    const same = code.filter((each) => checksumOf(each) === step.run);
    const inPlace = old.length === code.length ? code[old.indexOf(step)] : undefined;
    return (same.length === 1 ? same[0] : inPlace) ?? { run: async () => {} };
  });
}
