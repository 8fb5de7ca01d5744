// Files that lie beside the folder of generated types, where a site's own `tsc` does not read them.
import { dirname, join } from 'node:path';

export const editorFolderOf = (types: string): string => join(dirname(types), 'editor');

/** The template folders and syntax options, which the editor cannot learn without running the site's code. */
export const editorSettingsOf = (types: string): string => join(editorFolderOf(types), 'settings.json');

/** The file that turns on the rules of strictness.ts. */
export const strictFileOf = (types: string): string => join(editorFolderOf(types), 'strict.d.ts');
