import type { Command as Program } from 'commander';
import { importSite } from '../app/load-site.js';
import { builtInParts, partsOf } from '../app/parts.js';
import { findProject, type Project } from '../app/project.js';
import type { Command } from '../parts/part.js';
import { SiteError } from '../problems/problem.js';
import { runCommand } from './with-app.js';

/** Adds a command such as `user create <login>`, and the group `user` if it is new. */
function addCommand(program: Program, usage: string, command: Command): void {
  const [, words = '', parameters = ''] = /^([^<[]*)(.*)$/s.exec(usage) ?? [];
  const names = words.trim().split(/\s+/);
  let at = program;
  for (const [index, name] of names.entries()) {
    const existing = at.commands.find((other) => other.name() === name);
    if (existing && (index === names.length - 1 || existing.commands.length === 0))
      throw new SiteError(`A part adds the command "${usage}", but "${name}" is a command already.`);
    // A group is described by its commands.
    if (index === 1) at.description([...at.commands.map((other) => other.name()), name].join(', '));
    at = existing ?? at.command(name);
  }
  if (parameters) at.arguments(parameters);
  for (const [flags, description] of Object.entries(command.options ?? {})) at.option(flags, description);
  const { registeredArguments } = at.description(command.description);
  at.action(() => {
    const given = registeredArguments.map((argument, index) => [argument.name(), at.processedArgs[index]]);
    return runCommand(findProject(), (app) =>
      command.run(app, { ...at.opts(), ...Object.fromEntries(given) }),
    );
  });
}

function currentProject(): Project | undefined {
  try {
    return findProject();
  } catch (error) {
    if (error instanceof SiteError) return undefined;
    throw error;
  }
}

/** Adds the commands of the framework's parts and, inside a site, those of its own. */
export async function addPartCommands(program: Program, wantsHelp: boolean): Promise<void> {
  const project = currentProject();
  const parts = project
    ? await importSite(project).then(partsOf, (error: unknown) =>
        wantsHelp ? builtInParts : Promise.reject(error),
      )
    : builtInParts;
  for (const { commands = {} } of parts)
    for (const [usage, command] of Object.entries(commands)) addCommand(program, usage, command);
}
