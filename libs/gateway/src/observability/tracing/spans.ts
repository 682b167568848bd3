import { context, propagation, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import type { Context, Span } from '@opentelemetry/api';
import { SubgraphFailure } from '../../../../executor/src/index.js';
import {
  errorsIn,
  isErrorResponse,
  type GatewayRequest,
  type GatewayResult,
  type SubgraphCall,
} from '../../core/index.js';
import { codeLabelOf } from '../error-codes.js';

const W3C_HEADERS = ['traceparent', 'tracestate'];

/** The spans of operations and their calls. They hold no document, variable or error text. */
export class Spans {
  private readonly tracer = trace.getTracer('nest-federation');
  private readonly contexts = new WeakMap<GatewayRequest, Context>();

  /** Under the span of the app's HTTP instrumentation if there is one, else under the client's. */
  open(request: GatewayRequest): Context {
    const active = context.active();
    const isNested = trace.getSpan(active)?.isRecording() === true;
    const parent = isNested ? active : propagation.extract(active, request.headers);
    const kind = isNested ? SpanKind.INTERNAL : SpanKind.SERVER;
    const attributes = {
      'nest_federation.request.id': request.id,
      'nest_federation.transport': request.origin.transport,
    };
    const span = this.tracer.startSpan('GraphQL Operation', { kind, attributes }, parent);
    const own = trace.setSpan(parent, span);
    this.contexts.set(request, own);
    return own;
  }

  async aroundCall(call: SubgraphCall, next: () => Promise<unknown>): Promise<unknown> {
    const { subgraph, operationType } = call.fetch;
    const parent = this.contextOf(call.request);
    const attributes = {
      'nest_federation.subgraph': subgraph,
      'graphql.operation.type': operationType,
    };
    const options = { kind: SpanKind.CLIENT, attributes };
    const span = this.tracer.startSpan(`subgraph ${subgraph}`, options, parent);
    const own = trace.setSpan(parent, span);
    passOn(own, call);
    try {
      const response = await context.with(own, next);
      if (isErrorResponse(response)) markFailed(span, 'GRAPHQL_ERRORS');
      return response;
    } catch (error) {
      markFailed(span, error instanceof SubgraphFailure ? error.code : 'OTHER');
      throw error;
    } finally {
      span.end();
    }
  }

  noteErrors(request: GatewayRequest, result: GatewayResult): void {
    const error = errorsIn(result).at(0);
    if (error) markFailed(this.spanOf(request), codeLabelOf(error));
  }

  close(request: GatewayRequest): void {
    const span = this.spanOf(request);
    if (request.operation) {
      const { type, name } = request.operation;
      span.updateName(type);
      span.setAttributes({ 'graphql.operation.type': type, 'graphql.operation.name': name });
    }
    span.end();
  }

  /** An operation that a guard refuses has no span until its response is seen. */
  private contextOf(request: GatewayRequest): Context {
    return this.contexts.get(request) ?? this.open(request);
  }

  private spanOf(request: GatewayRequest): Span {
    return trace.getSpan(this.contextOf(request)) as Span;
  }
}

/** With no SDK there is no propagator, and the client's own context keeps the trace whole. */
function passOn(own: Context, { request, headers }: SubgraphCall): void {
  if (propagation.fields().length > 0) return propagation.inject(own, headers);
  for (const name of W3C_HEADERS) headers[name] ??= request.headers[name] ?? '';
}

function markFailed(span: Span, code: string): void {
  span.setStatus({ code: SpanStatusCode.ERROR }).setAttribute('error.type', code);
}
