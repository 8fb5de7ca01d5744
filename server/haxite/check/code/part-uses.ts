// Where the site's code defines jobs and sends mail, and the rules for that.
import { readFileSync } from 'node:fs';
import { notLoaded } from '../../jobs/index.js';
import { subjectAdvice } from '../../mail/index.js';
import { isCall, isMember, nameOf, type Call, type Node, type Syntax } from '../../pages/syntax.js';
import { isKnown } from '../../pages/unknown.js';
import { partIsOff } from '../../parts/per-app.js';
import type { Place } from '../../problems/places.js';
import type { Finding } from '../../problems/problem.js';
import { viewName } from '../../views/names.js';
import type { SiteDescription } from '../describe-site.js';
import type { OwnTemplate } from '../view-step.js';

export interface PartUse extends Place {
  call: 'job' | 'sendMail';
  /** The names that the job or the template may have, where they are written out. */
  names: string[];
}

/** The name under which 'haxite' exports what is called. A site may have a `job` or a `sendMail` of its own. */
function exportCalled({ callee }: Call, imports: readonly Node[]): string | undefined {
  const local = isMember(callee) ? (callee.object as Node) : callee;
  if (local.type !== 'Identifier') return undefined;
  for (const node of imports) {
    if (node.type !== 'ImportDeclaration' || node.source.value !== 'haxite') continue;
    const found = node.specifiers.find((specifier) => specifier.local.name === local.name);
    if (found?.type === 'ImportSpecifier' && local === callee) return nameOf(found.imported);
    if (found?.type === 'ImportNamespaceSpecifier') return nameOf(callee);
  }
  return undefined;
}

export function partUsesIn(syntax: Syntax, placeOf: (node: Node) => Place): PartUse[] {
  const imports = syntax.nodes.filter(({ type }) => type === 'ImportDeclaration');
  return syntax.nodes.filter(isCall).flatMap((node) => {
    const call = exportCalled(node, imports);
    if (call !== 'job' && call !== 'sendMail') return [];
    const names = syntax.textsOf(node.arguments[0]).map(({ text }) => text);
    return { ...placeOf(node), call, names: names.filter(isKnown) };
  });
}

/** A template that draws on another may get its title there, and the layout's `subject` is checked as its data. */
const lacksSubject = ({ file }: OwnTemplate): boolean =>
  !/<title[\s>]|\{%-?\s*(extends|include|import|from)\b/i.test(readFileSync(file, 'utf8'));

export function partUseProblems(
  uses: readonly PartUse[],
  { jobNames, sendsMail }: SiteDescription,
  templates: readonly OwnTemplate[],
): Finding[] {
  const defined = new Set<string>();
  function ofJob(name: string): string[] {
    const isSecond = defined.has(name);
    defined.add(name);
    if (!jobNames?.includes(name)) return [notLoaded(name)];
    // Where both are loaded, the part's own check says so.
    const isLoadedOnce = jobNames.indexOf(name) === jobNames.lastIndexOf(name);
    return isSecond && isLoadedOnce
      ? [`Two jobs are named "${name}", and a worker would load only one.`]
      : [];
  }
  const ofMail = (name: string): string[] =>
    templates
      .filter((template) => viewName(template.baseName) === name && lacksSubject(template))
      .map((template) => `The mail "${template.name}" has no subject. ${subjectAdvice}`);

  function messagesOf({ call, names }: PartUse): string[] {
    if (call === 'job') return jobNames ? names.flatMap(ofJob) : [partIsOff('job()', 'jobs')];
    return sendsMail ? names.flatMap(ofMail) : [partIsOff('sendMail()', 'mail')];
  }
  return uses.flatMap(({ call, names, ...place }) =>
    messagesOf({ call, names, ...place }).map((message): Finding => ({
      ...place,
      message,
      severity: 'error',
      gap: true,
    })),
  );
}
