import {
  getNamedType,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import { Decisions, PlanVariants, type PlanOptions, type PlanRequest } from './decisions.js';
import { VariableCoercer, type Variables } from './document/variables.js';
import { Effort, type OperationLimits } from './limits.js';
import type { OperationType, Plan } from './plan.js';
import type { Operation } from './planning/context.js';
import { planOperation } from './planning/plan-operation.js';
import type { OperationSource, PreparedOperation } from './prepared-operation.js';

const NO_OPTIONS: PlanOptions = {};
const BYTES_OF_AN_ENTRY = 2000;
/** A token and its share of the syntax tree, as measured on the heap. */
const BYTES_PER_TOKEN = 350;

/** A valid operation, with the plans that have been made for it. */
export class ParsedOperation implements PreparedOperation {
  readonly type: OperationType;
  readonly name: string | undefined;
  readonly definition: OperationDefinitionNode;
  readonly schema: GraphQLSchema;
  uses = 0;
  /** The conditions under which it was last planned, by which a new graph can plan it ahead. */
  lastRequest: PlanRequest | undefined;
  private readonly coercer: VariableCoercer;
  private readonly operation: Operation;
  private readonly variants = new PlanVariants();
  private readonly documentBytes: number;
  private policyNames: readonly string[] | undefined;

  constructor(
    readonly source: OperationSource,
    readonly document: DocumentNode,
    operation: Omit<Operation, 'hasCustomVariables'>,
    private readonly owner: {
      readonly limits: OperationLimits;
      readonly onGrowth: (grown: ParsedOperation) => void;
    },
  ) {
    const { definition, schema } = operation;
    this.type = definition.operation;
    this.name = definition.name?.value;
    this.definition = definition;
    this.schema = schema;
    this.coercer = new VariableCoercer(schema, definition.variableDefinitions ?? [], owner.limits);
    this.operation = { ...operation, hasCustomVariables: this.coercer.holdsCustomScalars };
    let tokens = 0;
    for (let token = document.loc!.startToken; token.next; token = token.next) tokens++;
    this.documentBytes = BYTES_OF_AN_ENTRY + source.query.length * 4 + tokens * BYTES_PER_TOKEN;
  }

  get bytes(): number {
    return this.documentBytes + this.variants.bytes;
  }

  get policies(): readonly string[] {
    return (this.policyNames ??= this.findPolicies());
  }

  coerceVariables(raw: unknown): Variables {
    return this.coercer.coerce(raw);
  }

  plan(variables: Variables, options: PlanOptions = NO_OPTIONS): Plan {
    const request: PlanRequest = { variables, options };
    return this.variants.find(request) ?? this.planAnew(request);
  }

  private planAnew(request: PlanRequest): Plan {
    const decisions = new Decisions(request);
    const plan = planOperation(this.operation, decisions, new Effort(this.owner.limits));
    this.variants.add(decisions, plan);
    const conditions = Object.entries(request.variables).filter(
      ([, value]) => typeof value === 'boolean',
    );
    this.lastRequest = { variables: Object.fromEntries(conditions), options: request.options };
    this.owner.onGrowth(this);
    return plan;
  }

  private findPolicies(): string[] {
    const { types } = this.operation.supergraph;
    const names = new Set<string>();
    const info = new TypeInfo(this.schema);
    const Field = ({ name }: { name: { value: string } }): void => {
      const parent = types.find(getNamedType(info.getParentType())?.name ?? '');
      for (const typeName of parent ? [parent.name, ...types.possibleTypes(parent)] : []) {
        const rules = types.get(typeName).fields.get(name.value)?.access ?? [];
        for (const { kind, anyOf } of rules)
          if (kind === 'policies') anyOf.flat().forEach((policy) => names.add(policy));
      }
    };
    visit(this.document, visitWithTypeInfo(info, { Field }));
    return [...names];
  }
}
