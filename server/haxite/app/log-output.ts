import { write, writeSync } from 'node:fs';
import type { DestinationStream } from 'pino';

const mostWaiting = 16 * 2 ** 20;
const retryMs = 20;
const isBusy = (error: unknown): boolean => (error as NodeJS.ErrnoException | null)?.code === 'EAGAIN';

/**
 * Writes log lines in the background, and drops those that cannot be written. Pino's own destination tries for ever as
 * the process exits, so a full disk would hang it.
 */
class LogOutput implements DestinationStream {
  #waiting = '';
  #writing = false;
  /** What a busy pipe has not taken yet. */
  #refused: Buffer | undefined;

  constructor(private readonly fd: number) {
    process.on('exit', () => this.#flushNow());
  }

  write(line: string): void {
    if (this.#waiting.length < mostWaiting) this.#waiting += line;
    if (!this.#writing) this.#send(this.#take());
  }

  #take(): Buffer {
    const bytes = Buffer.from(this.#waiting);
    this.#waiting = '';
    return bytes;
  }

  #send(bytes: Buffer): void {
    this.#refused = undefined;
    this.#writing = bytes.length > 0;
    if (!this.#writing) return;
    write(this.fd, bytes, (error, written) => {
      if (isBusy(error)) {
        this.#refused = bytes;
        setTimeout(() => this.#send(bytes), retryMs).unref();
      } else this.#send(error || written === bytes.length ? this.#take() : bytes.subarray(written));
    });
  }

  #flushNow(): void {
    let bytes = Buffer.concat([this.#refused ?? Buffer.alloc(0), this.#take()]);
    for (const deadline = Date.now() + 1000; bytes.length > 0 && Date.now() < deadline;) {
      try {
        bytes = bytes.subarray(writeSync(this.fd, bytes));
      } catch (error) {
        if (!isBusy(error)) return;
      }
    }
  }
}

const outputs: Partial<Record<number, LogOutput>> = {};

/** The destination for standard output or standard error, which all the apps of a process share. */
export const logOutput = (fd: number): DestinationStream => (outputs[fd] ??= new LogOutput(fd));
