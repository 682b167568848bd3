import { type GraphQLSchema, type ExecutionArgs, executeSync, parse, validate } from 'graphql';
import { compose, formatDiagnostic, type Composition } from '../../libs/composer/src/index.js';
import {
  completeEvent,
  encodeRequest,
  execute,
  executeDeferred,
  parseExactJson,
  stringifyExactJson,
  type SubgraphRequest,
  subscriptionRequest,
} from '../../libs/executor/src/index.js';
import { Planner, printPlan } from '../../libs/planner/src/index.js';

/** A subgraph that graphql-js runs in this process. */
export type Service = { schema: GraphQLSchema } & Partial<ExecutionArgs>;

export interface Request {
  query: string;
  variables?: Record<string, unknown>;
  contextData?: Record<string, unknown>;
  profile?: string;
  /** Options of `plan`, such as `access` and `overrideLabels`. */
  planning?: Record<string, unknown>;
}

export function supergraphOf({ supergraph, diagnostics }: Composition) {
  if (!supergraph) throw new Error(diagnostics.map(formatDiagnostic).join('\n'));
  return supergraph;
}

export function composeOrThrow(...input: Parameters<typeof compose>) {
  return supergraphOf(compose(...input));
}

/** The planner and executor over in-process subgraphs, with JSON text on every hop. */
export class EngineGateway {
  /** The subgraph calls of the latest request. */
  calls: { subgraph: string; query: string; variables?: any }[] = [];
  /** What went wrong in the latest request that no subgraph is to blame for. */
  faults: string[] = [];
  private readonly planner: Planner;

  constructor(
    readonly supergraph: ReturnType<typeof supergraphOf>,
    private readonly services: Record<string, Service>,
  ) {
    this.planner = new Planner(supergraph);
  }

  /** The answer to a query or mutation, or to a subscription's first event. */
  async execute(request: Request): Promise<{ data?: any; errors?: any[] }> {
    const { plan, context } = this.start(request, false);
    if (plan.operationType !== 'subscription')
      return overTheWire(await execute(plan, context), plan);
    const upstream = subscriptionRequest(plan, context);
    if ('data' in upstream) return overTheWire(upstream, plan);
    return overTheWire(await completeEvent(plan, await this.send(upstream), context), plan);
  }

  /** The parts of a deferred answer; a single one if the plan defers nothing. */
  async executeInParts(request: Request, format?: 'v0.2'): Promise<any[]> {
    const { plan, context } = this.start(request, true);
    if (!plan.deferred) {
      return [{ ...overTheWire(await execute(plan, context), plan), hasNext: false }];
    }
    const parts = [];
    for await (const part of executeDeferred(plan, context, format))
      parts.push(overTheWire(part, plan));
    return parts;
  }

  printPlan(request: Request, defer = false): string {
    return printPlan(this.start(request, defer).plan);
  }

  private start(
    { query, variables: raw = {}, contextData, profile, planning }: Request,
    defer: boolean,
  ) {
    this.calls = [];
    this.faults = [];
    const operation = this.planner.prepare({ query, profile });
    const variables = operation.coerceVariables(parseExactJson(JSON.stringify(raw)));
    const context = {
      variables,
      contextData,
      transport: { send: (request: SubgraphRequest) => this.send(request) },
      onMaskedError: (subgraph: string, cause: any) =>
        void this.faults.push(`${subgraph}: ${cause?.stack ?? JSON.stringify(cause)}`),
    };
    return { plan: operation.plan(variables, { ...planning, defer }), context };
  }

  async send(request: SubgraphRequest): Promise<unknown> {
    const { query, variables } = JSON.parse(encodeRequest(request));
    this.calls.push({ subgraph: request.subgraph, query, variables });
    // Calls overtake each other, as on a network, but in the same way on every run.
    for (let turn = query.length % 7; turn > 0; turn--) await Promise.resolve();

    const service = this.services[request.subgraph];
    const document = parse(query, { noLocation: true });
    const errors = validate(service.schema, document);
    const reply = errors.length
      ? { errors }
      : executeSync({ ...service, document, variableValues: variables });
    if (!('data' in reply)) {
      this.faults.push(`${request.subgraph} refused a request: ${reply.errors}\n${query}`);
    }
    return (request.exactNumbers ? parseExactJson : JSON.parse)(JSON.stringify(reply));
  }
}

function overTheWire(value: unknown, plan: { exactNumbers: boolean }) {
  return JSON.parse(plan.exactNumbers ? stringifyExactJson(value) : JSON.stringify(value));
}
