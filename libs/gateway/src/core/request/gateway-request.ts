import type { IncomingHttpHeaders } from 'node:http';
import type { GraphQLFormattedError } from 'graphql';
import type { DeferFormat } from '../../../../executor/src/index.js';
import type { Access, Plan, PreparedOperation, Variables } from '../../../../planner/src/index.js';
import type { MemoryAccount } from '../memory/memory-account.js';
import type { ServedGraph } from '../served-graph.js';
import type { CallerHistory } from './caller-history.js';
import { socketResponse } from './socket-response.js';

/** What a client sends for one operation. */
export interface OperationParams {
  /** Absent when the client names a persisted query, until that has been looked up. */
  query?: string;
  operationName?: string;
  /** A number that JavaScript would round is an `ExactNumber`, which holds its digits. */
  variables?: Record<string, unknown>;
  extensions?: Record<string, unknown>;
  /** The id of a registered operation. */
  documentId?: string;
}

/** How an operation arrived. The operations of one batch or one socket share it. */
export interface RequestOrigin {
  readonly transport: 'http' | 'sse' | 'websocket';
  readonly headers: IncomingHttpHeaders;
  /** Express's or Fastify's request; for a WebSocket, that of the upgrade. */
  readonly req: object;
  /** Express's response or Fastify's reply; absent for a WebSocket. */
  readonly res?: object;
  /** The payload of a WebSocket's `connection_init`. */
  readonly connectionParams?: Readonly<Record<string, unknown>>;
  /** Set for GET, which must not change anything. */
  readonly readOnly?: boolean;
  /** Whether the client can take a response in parts. */
  readonly acceptsDefer?: boolean;
  /** The format of those parts. */
  readonly deferFormat?: DeferFormat;
  /** Set for an HTTP client that takes a stream of events, but prefers JSON where that will do. */
  readonly acceptsEvents?: boolean;
}

/** What the pipeline tells observers of an operation. @internal */
export interface OperationProgress {
  /** It has passed the guards. */
  admit(): void;
  /** It was let in as a subscription. */
  subscribe(): void;
  /** For each response, request error, event and deferred part. */
  noteResult(result: object): void;
  end(): void;
}

/** One operation on its way through the gateway. */
export class GatewayRequest {
  /** What `$contextData:` reads. Add to it with `addContextData`. */
  contextData: Readonly<Record<string, unknown>> | undefined;
  /** The visibility profile. Set it in `onRequest` at the latest. */
  profile: string | undefined;
  /** What the caller may read. Set it in `onOperation` at the latest. */
  access: Access | undefined;
  /** The claims of a verified token. */
  claims: Readonly<Record<string, unknown>> | undefined;
  /** The `@override` labels that are switched on for this operation. */
  overrideLabels: ReadonlySet<string> | undefined;
  /** Headers, in lower case, for every subgraph call. They win over forwarded ones. */
  subgraphHeaders: Record<string, string> | undefined;
  /** Headers, in lower case, for the HTTP response. */
  responseHeaders: Record<string, string | string[]> | undefined;

  /** When the caller's token expires, in milliseconds since 1970. @internal */
  tokenExpiresAt: number | undefined;
  /** Kept if the operation may be a subscription. @internal */
  callerHistory: CallerHistory | undefined;
  /** All that the client sent, if that is more than `params`. @internal */
  payload: unknown;
  /** What it holds while it is in progress. @internal */
  memory: MemoryAccount | undefined;
  /** Undefined while nothing observes traffic. @internal */
  observed: OperationProgress | undefined;
  /** The graph that the operation began on. @internal */
  graph: ServedGraph | undefined;
  /** This and `variables` are set before `onOperation`, and `plan` before `onPlan`. */
  operation: PreparedOperation | undefined;
  variables: Variables | undefined;
  plan: Plan | undefined;
  /** The estimated cost, if the `Cost` settings ask for one. Set before `onPlan`, and on a refusal. */
  cost: number | undefined;

  /** Whether the client has left, or the subscription has ended. */
  cancelled = false;
  /** What a subscription's client is told, if the plugin that cancelled it gave a reason. */
  cancelReason: GraphQLFormattedError | undefined;

  #context: Record<string, unknown> | undefined;
  #cancelListeners: (() => void)[] | undefined;
  #abort: AbortController | undefined;

  constructor(
    /** The client's `x-request-id` if it is fit for a log line, else one of the gateway's. */
    readonly id: string,
    readonly origin: RequestOrigin,
    readonly params: OperationParams,
  ) {}

  get headers(): IncomingHttpHeaders {
    return this.origin.headers;
  }

  /** The GraphQL context that guards, interceptors, filters and the gateway's own resolvers get. */
  get context(): Record<string, unknown> {
    const { req, res, connectionParams } = this.origin;
    return (this.#context ??= {
      req,
      res: res ?? socketResponse(),
      connectionParams,
      gatewayRequest: this,
      ...this.contextData,
    });
  }

  /** Adds to what `$contextData:` reads, and to the GraphQL context. */
  addContextData(values: Readonly<Record<string, unknown>>): void {
    this.contextData = { ...this.contextData, ...values };
    if (this.#context) Object.assign(this.#context, values);
  }

  /** @internal */
  replaceContextData(values: Readonly<Record<string, unknown>> | undefined): void {
    const { context, contextData: old = {} } = this;
    const isKept = (name: string): boolean => values !== undefined && Object.hasOwn(values, name);
    for (const name of Object.keys(old)) if (!isKept(name)) delete context[name];
    for (const [name, value] of Object.entries(values ?? {})) {
      if (value !== old[name]) context[name] = value;
    }
    this.contextData = values;
  }

  /** With what guards and plugins have put on this request and its context. @internal */
  copy(): GatewayRequest {
    const copy = Object.assign(new GatewayRequest(this.id, this.origin, this.params), this);
    copy.#context = { ...this.context, gatewayRequest: copy };
    return copy;
  }

  /** Aborts on cancellation. Made on first use, as `onCancel` is much cheaper. */
  get signal(): AbortSignal {
    if (this.#abort === undefined) {
      const abort = (this.#abort = new AbortController());
      this.onCancel(() => abort.abort());
    }
    return this.#abort.signal;
  }

  /** Calls `listener` once on cancellation, or at once if that has happened. */
  onCancel(listener: () => void): void {
    if (this.cancelled) listener();
    else (this.#cancelListeners ??= []).push(listener);
  }

  cancel(reason?: GraphQLFormattedError): void {
    if (this.cancelled) return;
    this.cancelled = true;
    this.cancelReason = reason;
    for (const listener of this.#cancelListeners ?? []) listener();
    this.#cancelListeners = undefined;
  }
}
