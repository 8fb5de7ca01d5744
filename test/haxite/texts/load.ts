import { basename } from 'node:path';
import { loadTexts } from '../../../server/haxite/texts/index.js';
import { tempFolder } from '../../support/folders.js';

/** Objects are written as JSON. */
export function localeFolder(files) {
  const isRaw = (content) => typeof content === 'string' || content instanceof Uint8Array;
  return tempFolder(
    Object.fromEntries(
      Object.entries(files).map(([name, content]) => [
        name,
        isRaw(content) ? content : JSON.stringify(content, null, 2),
      ]),
    ),
  );
}

export function brief({ file, line, column, severity, message }) {
  return `${basename(file)}:${line}:${column} ${severity}: ${message}`;
}

export async function load(files, options = {}) {
  const warnings = [];
  const onWarning = (problem) => warnings.push(brief(problem));
  return {
    ...(await loadTexts(localeFolder(files), { defaultLanguage: 'en', onWarning, ...options })),
    warnings,
  };
}
