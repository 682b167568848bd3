import { createRequire } from 'node:module';
import { Command } from 'commander';

interface CommandModule {
  register(program: Command): void;
}

/** In the order of the help. Only the command that is run gets loaded. */
const commands: Readonly<Record<string, () => Promise<CommandModule>>> = {
  serve: () => import('./commands/serve.command.js'),
  config: () => import('./commands/config.command.js'),
  compose: () => import('./commands/compose.command.js'),
  export: () => import('./commands/export.command.js'),
  publish: () => import('./commands/publish.command.js'),
  check: () => import('./commands/check.command.js'),
  diff: () => import('./commands/diff.command.js'),
  subgraphs: () => import('./commands/subgraphs.command.js'),
  schema: () => import('./commands/schema.command.js'),
  history: () => import('./commands/history.command.js'),
  rollback: () => import('./commands/rollback.command.js'),
  deactivate: () => import('./commands/deactivate.command.js'),
  remove: () => import('./commands/remove.command.js'),
  names: () => import('./commands/names.command.js'),
  plan: () => import('./commands/plan.command.js'),
  usage: () => import('./commands/usage.command.js'),
  invalidate: () => import('./commands/invalidate.command.js'),
  operations: () => import('./commands/operations.command.js'),
  backup: () => import('./commands/backup.command.js'),
  restore: () => import('./commands/restore.command.js'),
};

/** Runs one command. It rejects with an error whose message is for the user. */
export async function run(args: readonly string[]): Promise<void> {
  const program = new Command('nest-federation')
    .description('Serve, compose and manage a federated GraphQL schema')
    .showHelpAfterError('Add --help to see what a command takes.');
  const [name = ''] = args;
  const isCommand = Object.hasOwn(commands, name);
  // Only without a command: several have a --version of their own.
  if (!isCommand) program.version(packageVersion());
  const loaders = isCommand ? [commands[name]] : Object.values(commands);
  for (const load of loaders) (await load()).register(program);
  await program.parseAsync(args, { from: 'user' });
}

function packageVersion(): string {
  const require = createRequire(import.meta.url);
  return (require('nest-federation/package.json') as { version: string }).version;
}
