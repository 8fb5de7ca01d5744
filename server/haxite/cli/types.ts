import { findProject, type Project } from '../app/project.js';
import { ProblemsError, type Problem } from '../problems/problem.js';
import { SiteAnalysis } from '../check/analysis.js';

/** Brings .haxite/types up to date, and gives what stopped any part of it from being generated. */
export async function generateTypes(project: Project): Promise<Problem[]> {
  return (await SiteAnalysis.of(project)).problems;
}

/** `haxite types`: generates the types of the site's texts, styles, routes and templates. */
export async function types(): Promise<void> {
  const problems = await generateTypes(findProject());
  if (problems.length > 0) throw new ProblemsError(problems);
}
