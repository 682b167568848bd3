import { type Command, InvalidArgumentError } from 'commander';
import { RegistryError } from '../../../registry/src/index.js';
import { Federation, type FederationOptions } from './federation.js';

/** What a command has to say, for people and for programs. */
export interface Report {
  readonly text: string;
  readonly json: unknown;
  /** Goes to standard error, and only without `--json`. */
  readonly warning?: string;
  /** Makes the exit code 1. */
  readonly failed?: boolean;
}

/** Gives a command the options that name a federation, and an action that runs against it. */
export function actOnFederation<Options>(
  command: Command,
  action: (federation: Federation, options: Options, operands: string[]) => Promise<Report>,
): void {
  command
    .option('--redis <url>', 'where the federation is stored')
    .option('--federation <name>', 'the name of the federation')
    .option(
      '--config <file>',
      "a gateway's settings: gives both, and composes as that gateway does",
    )
    .option('--json', 'print JSON')
    .configureOutput({
      // Wrong arguments are refused before the action runs, perhaps before `--json` is read.
      outputError: (text, write) => {
        if (process.argv.includes('--json'))
          printError(new Error(text.replace(/^error: /, '').trim()));
        write(text);
      },
    })
    .action(async () => {
      const options = command.optsWithGlobals<FederationOptions & { json?: boolean }>();
      let federation: Federation | undefined;
      try {
        federation = new Federation(options);
        print(await action(federation, options as Options, command.args), options.json);
      } catch (error) {
        if (!options.json) throw error;
        printError(error as Error);
      } finally {
        await federation?.registry.close();
      }
    });
}

function printError(error: Error): void {
  const code = error instanceof RegistryError ? error.code : 'INVALID_INPUT';
  print({ text: '', json: { error: { code, message: error.message } }, failed: true }, true);
}

function print({ text, json, warning, failed }: Report, asJson = false): void {
  const output = asJson ? JSON.stringify(json, null, 2) : text.trimEnd();
  if (output) process.stdout.write(`${output}\n`);
  if (warning && !asJson) process.stderr.write(`${warning}\n`);
  if (failed) process.exitCode = 1;
}

export function positiveInteger(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number above 0.');
}
