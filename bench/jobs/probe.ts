import { job } from 'haxite';
import { z } from 'zod';

export const now = (): number => performance.timeOrigin + performance.now();

/** Tells the benchmark how long it has waited. */
export const probe = job('probe', z.object({ since: z.number() }), ({ since }) =>
  process.send?.(now() - since),
);

export const counter = { onRun(): void {} };

export const counted = job('counted', z.object({ n: z.int() }), () => counter.onRun());
