import { pathToFileURL } from 'node:url';
import type { API } from 'typescript/async';
import type { Project } from '../app/project.js';
import { configOf, resolveTypeScript } from './typescript.js';

export interface Cursor {
  file: string;
  offset: number;
}

/** Each takes a moment, and nobody reads this many errors before fixing some. */
const mostCursors = 100;

/**
 * Asks TypeScript what an editor would offer at each cursor. Its own suggestions miss short names and swapped letters.
 * They only improve a message, so where the service fails there are none.
 */
export async function completionsAt(project: Project, cursors: readonly Cursor[]): Promise<string[][]> {
  const found: string[][] = [];
  if (cursors.length === 0) return found;
  let api: API | undefined;
  try {
    const entry = pathToFileURL(resolveTypeScript(project, 'async')).href;
    api = new ((await import(entry)) as { API: typeof API }).API({ cwd: project.root });
    const [opened] = (await api.createSnapshot({ openProjects: [configOf(project)] })).getProjects();
    for (const { file, offset } of cursors.slice(0, mostCursors)) {
      const offered = await opened?.languageService
        .getCompletionsAtPosition(file, offset)
        .catch(() => undefined);
      found.push(offered?.entries.map(({ name }) => name.replace(/^"(.*)"$|\?$/g, '$1')) ?? []);
    }
    return found;
  } catch {
    return found;
  } finally {
    await api?.close().catch(() => undefined);
  }
}
