import {
  visit,
  type ASTNode,
  type DocumentNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import type { PlanOptions } from '../decisions.js';
import type { Variables } from '../document/variables.js';
import { OperationError } from '../operation-error.js';
import type { OperationType, Plan } from '../plan.js';
import type { OperationSource, PreparedOperation } from '../prepared-operation.js';
import { fillerOf, type Filler } from './fill-placeholders.js';
import { placeholder, type SplitDocument } from './split-document.js';

/** The syntax tree of the document that was split, with placeholders. */
export function withPlaceholders(
  document: DocumentNode,
  { indexesByOffset }: SplitDocument,
): DocumentNode {
  const replace = <Node extends ASTNode>(node: Node): Node | undefined => {
    const index = indexesByOffset.get(node.loc!.start);
    return index === undefined ? undefined : { ...node, value: placeholder(index) };
  };
  const rule = { leave: replace };
  return visit(document, { Name: rule, StringValue: rule, IntValue: rule, FloatValue: rule });
}

const FILLER = Symbol('filler');

/**
 * An operation that differs from a valid one only in aliases and literals. It is neither parsed nor
 * planned: it gets that one's plans with its own values filled in, and sends what it would have sent.
 */
export class TemplatedOperation implements PreparedOperation {
  readonly type: OperationType;
  readonly name: string | undefined;
  readonly schema: GraphQLSchema;
  private parsed: PreparedOperation | undefined;

  constructor(
    readonly source: OperationSource,
    readonly template: PreparedOperation,
    private readonly values: readonly string[],
    private readonly parse: () => PreparedOperation,
  ) {
    this.type = template.type;
    this.name = template.name;
    this.schema = template.schema;
  }

  get document(): DocumentNode {
    return this.own.document;
  }

  get definition(): OperationDefinitionNode {
    return this.own.definition;
  }

  get policies(): readonly string[] {
    return this.template.policies;
  }

  coerceVariables(raw: unknown): Variables {
    try {
      return this.template.coerceVariables(raw);
    } catch (error) {
      return this.toRefuse(error).coerceVariables(raw);
    }
  }

  plan(variables: Variables, options?: PlanOptions): Plan {
    let plan: Plan & { [FILLER]?: Filler<Plan> };
    try {
      plan = this.template.plan(variables, options);
    } catch (error) {
      return this.toRefuse(error).plan(variables, options);
    }
    if (plan.comparesArguments) return this.own.plan(variables, options);
    return (plan[FILLER] ??= fillerOf({ ...plan }))(this.values);
  }

  private get own(): PreparedOperation {
    return (this.parsed ??= this.parse());
  }

  /** An error must quote the client's own text, and point at its lines and columns. */
  private toRefuse(error: unknown): PreparedOperation {
    if (error instanceof OperationError) return this.own;
    throw error;
  }
}
