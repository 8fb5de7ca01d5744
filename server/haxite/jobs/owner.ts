// Names the process behind a claim.
import { hash, randomUUID } from 'node:crypto';
import { hostname } from 'node:os';

const machine = hash('sha1', hostname(), 'hex');

export const newOwner = (): string => `${machine} ${process.pid} ${randomUUID()}`;

/** Whether another process of this machine has the owner's id. It may be a stranger that took the id over. */
export function mayBeAlive(owner: string | null): boolean {
  const [place, pid] = owner?.split(' ') ?? [];
  // In a container, a process often has the id that the one before it had.
  if (place !== machine || Number(pid) === process.pid) return false;
  try {
    return process.kill(Number(pid), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
