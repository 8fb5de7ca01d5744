import { SiteError } from '../problems/problem.js';
import type { Config } from './config.js';

/** Says in plain words why an address could not be listened on. */
export function listenError({ port, host }: Config, cause: NodeJS.ErrnoException): SiteError {
  const reasons: Record<string, string> = {
    EADDRINUSE: 'it is already in use. Stop the program that has it, or set PORT to another',
    EACCES: 'this user may not use it. Set PORT to one above 1023',
    EADDRNOTAVAIL: 'that is not an address of this machine. Set HOST to one that is',
    ENOTFOUND: 'that name is unknown. Set HOST to an address of this machine',
  };
  const reason = reasons[cause.code ?? ''] ?? cause.message;
  return new SiteError(`Cannot listen on port ${port} of ${host}: ${reason}.`, { cause });
}
