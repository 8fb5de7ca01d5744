import { inspect } from 'node:util';
import { pino, type DestinationStream, type Logger } from 'pino';
import { logOutput } from './log-output.js';

interface Line {
  level: number;
  msg?: string;
  err?: { type: string; message: string; stack: string };
  method?: string;
  uri?: string;
  status?: number;
  ms?: number;
}

/** One short line for each entry, for a person at a terminal. The console ignores a failure to write. */
const readable = (print: (text: string) => void): DestinationStream => ({
  write(json) {
    const { level, msg, err, method, uri, status, ms } = JSON.parse(json) as Line;
    const text = method
      ? `${status} ${method} ${uri} ${ms} ms`
      : `${level >= 40 ? `${pino.levels.labels[level]}: ` : ''}${msg}`;
    const detail = err ? `\n${err.type === 'ProblemsError' ? err.message : err.stack}` : '';
    // A visitor's text must not steer the terminal.
    print((text + detail).replace(/[^\P{Cc}\n\t]/gu, '?'));
  },
});

/** Logs JSON lines in production, and plain ones in development. A number is standard output or standard error. */
export function createLogger(level: string, production: boolean, to: DestinationStream | 1 | 2 = 1): Logger {
  // Database errors carry the row's values in further properties.
  const err = (error: Error): object => {
    const { type, message, stack } = pino.stdSerializers.err(
      error instanceof Error ? error : new Error(inspect(error)),
    );
    return { type, message, stack };
  };
  const options = { level, serializers: { err } };
  if (typeof to !== 'number') return pino(options, to);
  return pino(options, production ? logOutput(to) : readable(to === 1 ? console.log : console.error));
}
