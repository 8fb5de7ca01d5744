// Tells a long import from a transaction that is stuck, across processes: by the time of SQLite's write-ahead log.
// The file is never opened, since closing it would drop this process's locks.
import { statSync, utimesSync } from 'node:fs';

export function showProgress(file: string): void {
  try {
    utimesSync(`${file}-wal`, new Date(), new Date());
  } catch {
    // A database in memory has no log, and only its owner may set a file's time.
  }
}

export function hasProgressed(file: string, withinMs: number): boolean {
  const written = statSync(`${file}-wal`, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return Math.abs(Date.now() - written) < withinMs;
}
