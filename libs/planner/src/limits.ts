import { GraphQLError, Kind, type FieldNode, type ValueNode } from 'graphql';
import { OperationError } from './operation-error.js';

export interface OperationLimits {
  readonly maxTokens: number;
  readonly maxDepth: number;
  /** Fields and fragments in the document, counting each fragment as often as it is spread. */
  readonly maxSelections: number;
  /** Roughly one for each field of each type that has to be considered. */
  readonly maxPlanningEffort: number;
}

export const DEFAULT_OPERATION_LIMITS: OperationLimits = {
  maxTokens: 20_000,
  maxDepth: 50,
  maxSelections: 20_000,
  maxPlanningEffort: 60_000,
};

const EXCESSES: Readonly<Record<keyof OperationLimits, string>> = {
  maxTokens: 'The document has too many tokens',
  maxDepth: 'The operation is nested too deeply',
  maxSelections: 'The document has too many selections once its fragments are expanded',
  maxPlanningEffort: 'The operation takes too much effort to plan',
};

export function limitExceeded(
  limit: keyof OperationLimits,
  limits: OperationLimits,
): OperationError {
  const setting = `Limits.M${limit.slice(1)}`;
  const message = `${EXCESSES[limit]} (${setting} is ${limits[limit]}). Ask for less at once.`;
  return new OperationError('LIMIT_EXCEEDED', [
    new GraphQLError(message, { extensions: { limit: setting } }),
  ]);
}

export class Effort {
  spent = 0;

  constructor(private readonly limits: OperationLimits) {}

  spend(amount: number): void {
    this.spent += amount;
    if (this.spent > this.limits.maxPlanningEffort)
      throw limitExceeded('maxPlanningEffort', this.limits);
  }

  /** A fragment's literals are printed again wherever it is spread. */
  spendOnArguments({
    arguments: args = [],
    directives = [],
  }: Pick<FieldNode, 'arguments' | 'directives'>): void {
    for (const { value } of args) this.spend(effortOf(value));
    for (const directive of directives) this.spendOnArguments(directive);
  }
}

const EFFORT_OF_A_VALUE = 0.25;
const CHARACTERS_PER_EFFORT = 100;

function effortOf(node: ValueNode): number {
  if (node.kind === Kind.LIST) return node.values.reduce((sum, item) => sum + effortOf(item), 1);
  if (node.kind === Kind.OBJECT)
    return node.fields.reduce((sum, { value }) => sum + effortOf(value), 1);
  return EFFORT_OF_A_VALUE + (node.loc!.end - node.loc!.start) / CHARACTERS_PER_EFFORT;
}
