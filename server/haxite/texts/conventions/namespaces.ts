import { problemAt } from '../../problems/places.js';
import type { Problem } from '../../problems/problem.js';
import type { Entry } from '../entry.js';
import { namedLanguage } from '../language-tags.js';

export interface ReadFile {
  /** Its path in the folder. */
  name: string;
  entries: Entry[];
}

/**
 * i18next keeps `en/common.json` and `en/home.json` apart. Where two such files share an id they cannot be merged, so
 * each file's name then starts its ids. Gives the entries of all files.
 */
export function withNamespaces(files: ReadFile[], warnings: Problem[]): Entry[] {
  const namespaceOf = ({ name, entries }: ReadFile): string | undefined => {
    const [, folder = '', rest] = /^([^/]+)\/(.+)\.json$/i.exec(name) ?? [];
    return rest !== undefined && namedLanguage(folder) === entries[0]?.lang
      ? rest.replaceAll('/', '.')
      : undefined;
  };
  const owners = new Map<string, string>();
  for (const file of files.filter((each) => namespaceOf(each) !== undefined)) {
    for (const entry of file.entries) {
      const key = `${entry.lang} ${entry.id}`;
      const owner = owners.get(key) ?? file.name;
      owners.set(key, owner);
      if (owner === file.name) continue;
      const example = `${namespaceOf(file)}.${entry.id}`;
      const message =
        `"${entry.id}" is in ${owner} too, so the files are read as i18next's namespaces: each file's name starts its ids, ` +
        `as in "${example}". To settle that, put each file's texts in a group of its name. If the id is repeated by mistake, remove one.`;
      warnings.push(problemAt(entry, message, 'warning'));
      return files.flatMap((each) => {
        const namespace = namespaceOf(each);
        const prefixed = (id: string): string =>
          namespace === undefined || id.startsWith('haxite.') ? id : `${namespace}.${id}`;
        return each.entries.map((own) => ({ ...own, id: prefixed(own.id) }));
      });
    }
  }
  return files.flatMap(({ entries }) => entries);
}
