import { GraphQLError } from 'graphql';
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
}
