import type { Problem } from '../../problems/problem.js';
import { problemAt } from '../compile.js';
import { readSource } from '../sources.js';
import { readDeclaration } from '../syntax/declaration.js';
import type { Declaration } from '../syntax/declaration.js';
import { TemplateSyntaxError } from '../syntax/nodes.js';
import { parseTemplate } from '../syntax/parse.js';
import type { Parsed, ReadOptions } from '../syntax/parse.js';
import { translate } from '../translate/template.js';
import type { Translated } from '../translate/template.js';

/** All that can be learnt from one template alone. */
export interface Analysis {
  name: string;
  file: string;
  source: string;
  declaration: Declaration;
  problem?: Problem;
  obstacle?: Parsed['obstacle'];
  translated?: Translated;
}

/** Reads `file`, unless an editor gives its `unsaved` text. */
export function analyse(name: string, file: string, options: ReadOptions, unsaved?: string): Analysis {
  const analysis: Analysis = { name, file, source: '', declaration: { imports: [], data: [], params: [] } };
  try {
    analysis.source = unsaved ?? readSource(file);
    const parsed = parseTemplate(analysis.source, options);
    analysis.declaration = readDeclaration(parsed.comments);
    analysis.obstacle = parsed.obstacle;
    if (!parsed.obstacle) analysis.translated = translate(name, parsed);
  } catch (error) {
    if (!(error instanceof TemplateSyntaxError)) throw error;
    analysis.problem = problemAt(file, error.position, error.message);
  }
  return analysis;
}
