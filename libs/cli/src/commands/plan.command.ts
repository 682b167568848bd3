import { type Command, InvalidArgumentError } from 'commander';
import { previewPlan } from '../../../graph/src/index.js';
import {
  describePlan,
  OperationError,
  printPlan,
  type Variables,
} from '../../../planner/src/index.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';
import { readInput } from '../registry/inputs.js';

interface PlanOptions {
  readonly operation?: string;
  readonly operationName?: string;
  readonly variables?: Variables;
  readonly profile?: string;
}

export function register(program: Command): void {
  const command = program
    .command('plan')
    .description('print the subgraph calls that an operation makes')
    .option('--operation <file>', 'the document; "-" or no file reads standard input')
    .option('--operation-name <name>', 'which operation, if the document has several')
    .option('--variables <json>', 'needed only for the variables of @skip and @include', jsonObject)
    .option('--profile <profile>', 'plan for this visibility profile');
  actOnFederation(command, plan);
}

async function plan(federation: Federation, options: PlanOptions): Promise<Report> {
  const { operationName, variables, profile = federation.settings.visibility.default } = options;
  const { name, text: query } = await readInput(options.operation, '--operation');
  const supergraph = await federation.supergraph(options.profile);
  try {
    const source = { query, operationName, profile, variables };
    const result = previewPlan(supergraph, federation.settings, source);
    return {
      text: printPlan(result),
      json: { steps: describePlan(result) },
      warning: federation.omissions,
    };
  } catch (cause) {
    if (!(cause instanceof OperationError)) throw cause;
    const lines = cause.errors.map(({ message, locations: [place] = [] }) =>
      place ? `${name}:${place.line}:${place.column}: ${message}` : `${name}: ${message}`,
    );
    throw new Error(lines.join('\n'), { cause });
  }
}

function jsonObject(text: string): Variables {
  try {
    if (text.trimStart().startsWith('{')) return JSON.parse(text) as Variables;
  } catch {
    // Reported below, like any other text that is not an object.
  }
  throw new InvalidArgumentError('Give a JSON object, such as {"full":true}.');
}
