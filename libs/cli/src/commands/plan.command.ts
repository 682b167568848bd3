import { type Command, InvalidArgumentError } from 'commander';
import { valueFromASTUntyped } from 'graphql';
import { plannerOptionsOf } from '../../../gateway/src/review.js';
import {
  describePlan,
  OperationError,
  Planner,
  type PreparedOperation,
  printPlan,
  type Variables,
} from '../../../planner/src/index.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';
import type { Federation } from '../registry/federation.js';
import { readInput } from '../registry/inputs.js';

interface PlanOptions {
  readonly operation?: string;
  readonly operationName?: string;
  readonly variables?: Variables;
  readonly profile?: string;
}

/** The plan shown is that of a caller who may read every field. */
class Everything extends Set<string> {
  override has(): boolean {
    return true;
  }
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
  const { operationName, profile = federation.settings.visibility.default } = options;
  const { name, text: query } = await readInput(options.operation, '--operation');
  const supergraph = await federation.supergraph(options.profile);
  const planner = new Planner(supergraph, plannerOptionsOf(federation.settings));
  try {
    const operation = planner.prepare({ query, operationName, profile });
    const access = { authenticated: true, scopes: new Everything(), policies: new Everything() };
    const result = operation.plan({ ...defaultsOf(operation), ...options.variables }, { access });
    return { text: printPlan(result), json: { steps: describePlan(result) } };
  } catch (cause) {
    if (!(cause instanceof OperationError)) throw cause;
    const lines = cause.errors.map(({ message, locations: [place] = [] }) =>
      place ? `${name}:${place.line}:${place.column}: ${message}` : `${name}: ${message}`,
    );
    throw new Error(lines.join('\n'), { cause });
  }
}

/** Variables are not coerced, so that those which play no part in a plan may be left out. */
function defaultsOf({ definition }: PreparedOperation): Variables {
  return Object.fromEntries(
    (definition.variableDefinitions ?? []).flatMap(({ variable, defaultValue }) =>
      defaultValue ? [[variable.name.value, valueFromASTUntyped(defaultValue)]] : [],
    ),
  );
}

function jsonObject(text: string): Variables {
  try {
    if (text.trimStart().startsWith('{')) return JSON.parse(text) as Variables;
  } catch {
    // Reported below, like any other text that is not an object.
  }
  throw new InvalidArgumentError('Give a JSON object, such as {"full":true}.');
}
