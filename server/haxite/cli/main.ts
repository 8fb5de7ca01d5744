import { createRequire } from 'node:module';
import { Command } from 'commander';
import { SiteError } from '../problems/problem.js';
import { explainMissingTool } from './tools.js';

const { version } = createRequire(import.meta.url)('haxite/package.json') as { version: string };

/** Loads a command's code only when it runs, so that no command pays for the tools of another. */
function from<Module>(
  load: () => Promise<Module>,
  name: keyof Module,
): (...args: unknown[]) => Promise<void> {
  return async (...args) => {
    await ((await load())[name] as (...args: unknown[]) => Promise<void>)(...args.slice(0, -1));
  };
}

const program = new Command('haxite')
  .description('Develop, check, build and look after a Haxite site.')
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('(add --help to see how it is used)')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2));

program
  .command('new <folder>')
  .description('make a site, with its tests and Dockerfile')
  .option(
    '--from <spec>',
    'the Haxite that it depends on: a tarball, a folder or a git URL (default: this one)',
  )
  .action(from(() => import('./new.js'), 'makeSite'));

program
  .command('dev')
  .description('serve the site, and follow every change to its files')
  .action(from(() => import('./dev.js'), 'dev'));

program
  .command('check')
  .description('find missing texts, variables, links, classes and migrations')
  .option('--strict', 'also fail on the warnings about mistakes, unchecked templates and untranslated texts')
  .option('--json', 'print the problems as JSON')
  .action(from(() => import('./check.js'), 'check'));

program
  .command('build')
  .description('check the site, then build it for production into dist/')
  .option('--strict', 'check as "check --strict" does')
  .action(from(() => import('./build.js'), 'build'));

program
  .command('types')
  .description('write the types of texts, templates, routes and styles to .haxite/')
  .action(from(() => import('./types.js'), 'types'));

program
  .command('routes')
  .description('list each route with its method, path, name and guards')
  .option('--openapi', 'describe the JSON routes as an OpenAPI 3.1 document')
  .action(from(() => import('./routes.js'), 'routes'));

program
  .command('texts [folder]')
  .description('show how much of each language is translated')
  .enablePositionalOptions()
  .option('--json', 'print the whole catalogue as JSON')
  .option('--default-language <tag>', 'the language of the original texts')
  .action(from(() => import('./texts.js'), 'texts'))
  .command('export <language>')
  .description('write locales/LANGUAGE.po for a translator, or bring it up to date')
  .option('--default-language <tag>', 'the language of the original texts')
  .action(from(() => import('./texts.js'), 'exportTexts'));

const db = program.command('db').description('write and run migrations, and make backups');
const database = (): Promise<typeof import('./db.js')> => import('./db.js');
db.command('diff <name>')
  .description('write a migration for what has changed in the models')
  .option(
    '--rename <old=new...>',
    'a table, column or enum value that was renamed, rather than dropped and added',
  )
  .option('--part <name>', 'write it for this part, into the part’s own folder')
  .option('--allow-loss', 'allow a step that loses data')
  .action(from(database, 'diff'));
db.command('migrate').description('run the pending migrations').action(from(database, 'migrate'));
db.command('rollback')
  .description('undo the latest migration')
  .option('--allow-loss', 'do not ask before dropping filled tables and columns')
  .option('--part <name>', 'undo the latest of this part')
  .option('--missing', 'also if its file is gone')
  .action(from(database, 'rollback'));
db.command('accept <migration>')
  .description('record that the database has an applied migration as its file is now')
  .action(from(database, 'accept'));
db.command('status').description('list the migrations, run and pending').action(from(database, 'status'));
db.command('backup <file>')
  .description('copy a SQLite database, also while the site runs')
  .action(from(database, 'backup'));
db.command('pull')
  .description('write models for the tables of an existing database')
  .option('--force', 'overwrite files that exist')
  .action(from(database, 'pull'));
db.command('adopt [tables...]')
  .description('take pulled tables under migrations (default: all of them)')
  .action(from(() => import('./db-adopt.js'), 'adopt'));

program
  .command('run <file> [args...]')
  .description('run a script or a seed with the app open')
  .passThroughOptions()
  .action(from(() => import('./run.js'), 'run'));

program
  .command('worker')
  .description('run the site’s jobs and schedules, and serve no request')
  .action(from(() => import('./worker.js'), 'worker'));

program
  .command('console')
  .description('open a REPL with the app and its models')
  .action(from(() => import('./console.js'), 'openConsole'));

/** Finding the parts' commands means importing the site, which the commands above need not wait for. */
async function addPartCommands([word = '--help', next]: string[]): Promise<void> {
  const own = program.commands.find((command) => command.name() === word);
  const isGroup = own && own.commands.length > 0 && !own.commands.some((command) => command.name() === next);
  if ((own && !isGroup) || ['-V', '--version'].includes(word)) return;
  const wantsHelp =
    isGroup || process.argv.length === 2 || process.argv.some((each) => /^(help|-h|--help)$/.test(each));
  await (await import('./part-commands.js')).addPartCommands(program, wantsHelp);
}

try {
  await addPartCommands(process.argv.slice(2));
  await program.parseAsync();
} catch (caught) {
  const error = explainMissingTool(caught);
  console.error(error instanceof SiteError ? error.message : error);
  process.exitCode = 1;
}

// The site's code may have left a timer or a connection, which must not keep a finished command alive.
for (const stream of [process.stdout, process.stderr])
  await new Promise((flushed) => stream.on('error', flushed).write('', flushed));
process.exit();
