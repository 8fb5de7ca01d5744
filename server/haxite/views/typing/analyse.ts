import type { Problem } from '../../problems/problem.js';
import { problemAt } from '../compile.js';
import { readSource } from '../sources.js';
import { readDeclaration } from '../syntax/declaration.js';
import type { Declaration } from '../syntax/declaration.js';
import { TemplateSyntaxError } from '../syntax/nodes.js';
import { parseTemplate } from '../syntax/parse.js';
import type { Parsed, ReadOptions } from '../syntax/parse.js';
import type { Code } from '../translate/code.js';
import { translate } from '../translate/template.js';
import { outlineOf, type Outline } from './outline.js';

/** All that can be learnt from one template alone, as plain data. */
export interface Analysis {
  name: string;
  file: string;
  source: string;
  declaration: Declaration;
  problem?: Problem;
  obstacle?: Parsed['obstacle'];
  outline?: Outline;
}

/** Reads `file`, unless an editor gives its `unsaved` text. */
export function analyse(name: string, file: string, options: ReadOptions, unsaved?: string): Analysis {
  const analysis: Analysis = { name, file, source: '', declaration: { imports: [], data: [], params: [] } };
  try {
    analysis.source = unsaved ?? readSource(file);
    const parsed = parseTemplate(analysis.source, options);
    analysis.declaration = readDeclaration(parsed.comments);
    if (parsed.obstacle) {
      const {
        reason,
        position: { lineno, colno },
      } = parsed.obstacle;
      analysis.obstacle = { reason, position: { lineno, colno } };
    } else analysis.outline = outlineOf(translate(name, parsed));
  } catch (error) {
    if (!(error instanceof TemplateSyntaxError)) throw error;
    analysis.problem = problemAt(file, error.position, error.message);
  }
  return analysis;
}

/** The checked reading with its marks. They are many and seldom needed, so the template is translated again for them. */
export function markedCode({ name, source, outline }: Analysis, options: ReadOptions): Code {
  return outline ? translate(name, parseTemplate(source, options)).code : '';
}
