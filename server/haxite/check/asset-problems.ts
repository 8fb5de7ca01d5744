// The rules for what styles and browser scripts refer to.
import { readFileSync } from 'node:fs';
import { linkFault, readAddress } from '../pages/addresses.js';
import { blockOf } from '../pages/policy.js';
import { hasClass } from '../pages/styles.js';
import type { Place } from '../problems/places.js';
import type { Finding } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import type { SiteAnalysis } from './analysis.js';
import { isOwn } from './inputs.js';
import { addressFinding, gapAt, type PageSetting } from './page-setting.js';

/** `hasUnreadStyles` says that some page loads a stylesheet whose classes and variables are not known. */
export function assetProblems(
  { project, viewFiles }: SiteAnalysis,
  setting: PageSetting,
  hasUnreadStyles: boolean,
): Finding[] {
  const { site, served, manifest, policy } = setting;
  const found: Finding[] = [];
  const isWritten = ({ file }: { file: string }): boolean =>
    isOwn(project, file) && !/\.min\.\w+$/.test(file);
  let templates: string | undefined;
  const isInTemplates = (word: string): boolean =>
    (templates ??= viewFiles.map((file) => readFileSync(file, 'utf8')).join('\n')).includes(word);

  function request(
    place: Place,
    text: string,
    directive: string | undefined,
    method?: string,
    base?: string,
  ): void {
    const block = directive && blockOf(policy, directive, text);
    if (block) found.push(gapAt(place, block));
    const address = text.startsWith('#') ? undefined : readAddress(text, base);
    const destination = address && site.addresses.find(address, method);
    const message = address && destination && linkFault(destination, address);
    if (message) found.push(addressFinding(place, message, destination.isUnanswered, setting));
  }

  const styles = [
    ...Object.values(manifest.styles ?? {}).flatMap((files) =>
      files.map((style) => ({ style, path: undefined })),
    ),
    ...served,
  ];
  const variables = new Set([
    ...styles.flatMap(({ style }) => style?.variables ?? []),
    ...served.flatMap(({ script }) => script?.variables ?? []),
  ]);
  for (const { style, path } of styles) {
    for (const { url, directive, ...place } of style?.urls.filter(isWritten) ?? [])
      request(place, url, directive, 'GET', path);
    for (const { name, ...place } of style?.reads.filter(isWritten) ?? []) {
      // A library may set a variable as it runs, so only a near miss of a known one is a mistake.
      const meant = variables.has(name) || hasUnreadStyles ? '' : didYouMean(name, variables);
      if (meant && !isInTemplates(name))
        found.push(gapAt(place, `Nothing sets the variable ${name}.${meant}`));
    }
  }

  const sheets = [...site.styles.sheets.values()];
  const sought = new Set(served.flatMap(({ script }) => script?.classes ?? []));
  for (const { script, asset, path, file } of served.filter(isWritten)) {
    for (const { text, method, directive, ...place } of script?.requests ?? [])
      request(place, text, directive, method);
    for (const { text, ...place } of /\.m?js$/.test(file) && (path ?? isInTemplates(asset ?? ''))
      ? (script?.imports ?? [])
      : []) {
      if (asset === undefined && /^\.{0,2}\//.test(text))
        request(place, text, 'script-src-elem', 'GET', path);
      else if (text.startsWith('.'))
        found.push(
          gapAt(
            place,
            `A .js file in assets/ is not bundled, so "${text}" is not found. Make this a .ts file.`,
          ),
        );
    }
    // What a script in public/ adds is most often a library's own business.
    for (const { name, ...place } of asset === undefined || hasUnreadStyles ? [] : (script?.added ?? [])) {
      if (sought.has(name) || sheets.some((sheet) => hasClass(sheet, name)) || isInTemplates(`.${name}`))
        continue;
      const meant = didYouMean(
        name,
        sheets.flatMap(({ classes }) => [...classes]),
      );
      found.push(gapAt(place, `No stylesheet has the class "${name}", and no script looks for it.${meant}`));
    }
  }
  return found;
}
