import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { context, propagation, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { UndiciInstrumentation } from '@opentelemetry/instrumentation-undici';
import {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';
import { useClinic } from '../access/clinic.js';
import { PLATFORMS, serveGateway, startGateway, type AppGateway } from '../support/gateway.js';

const clinic = useClinic();
const [TRACE_ID, PARENT_ID] = ['0af7651916cd43dd8448eb211c80319c', 'b7ad6b7169203331'];
const TRACED = { traceparent: `00-${TRACE_ID}-${PARENT_ID}-01`, tracestate: 'vendor=1' };
const settings = { Observability: { Tracing: true } };

it("with no SDK, passes the client's trace context on", async () => {
  const gateway = await serveGateway({ subgraphs: clinic.subgraphs, settings });
  await gateway.query('{ ping }', {}, TRACED).finally(gateway.close);
  expect(clinic.pets.requests[0].headers).toMatchObject(TRACED);
});

describe.each(PLATFORMS)('with an SDK, on %s', (platform) => {
  const exporter = new InMemorySpanExporter();
  const spanNamed = (name: string) => exporter.getFinishedSpans().find((it) => it.name === name)!;
  let gateway: AppGateway;

  beforeAll(async () => {
    new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
    const instrument = (req: any, res: any, next: () => void) => {
      if (!req.headers['x-instrumented']) return next();
      trace.getTracer('app').startActiveSpan('POST', (span) => {
        res.once('finish', () => span.end());
        next();
      });
    };
    gateway = await startGateway({
      platform,
      subgraphs: clinic.subgraphs,
      settings,
      prepare: (app) => app.use(instrument),
    });
  });
  beforeEach(() => exporter.reset());
  afterAll(async () => {
    await gateway.close();
    for (const api of [trace, context, propagation]) api.disable();
  });

  it("continues the client's trace through the operation to each subgraph", async () => {
    await gateway.query('query Fees { cat { fee } }', {}, TRACED);
    const operation = spanNamed('query');
    expect(operation).toMatchObject({
      kind: SpanKind.SERVER,
      status: { code: SpanStatusCode.UNSET },
      parentSpanContext: { traceId: TRACE_ID, spanId: PARENT_ID },
      attributes: { 'graphql.operation.name': 'Fees' },
    });
    for (const { name, requests } of [clinic.pets, clinic.billing]) {
      const call = spanNamed(`subgraph ${name}`);
      expect(call.parentSpanContext?.spanId).toBe(operation.spanContext().spanId);
      expect(requests[0].headers).toMatchObject({
        ...TRACED,
        traceparent: `00-${TRACE_ID}-${call.spanContext().spanId}-01`,
      });
    }
  });

  it("sends one traceparent beside undici's instrumentation, or ours where that ignores a call", async () => {
    const isTo = ({ url }: { url: string }, origin: string) => url.startsWith(`${origin}/`);
    const instrumentation = new UndiciInstrumentation({
      ignoreRequestHook: ({ origin }) => !isTo(clinic.pets, origin),
    });
    await gateway.query('{ cat { fee } }', {}, TRACED).finally(() => instrumentation.disable());
    const sentBy = (name: string) => ({
      ...TRACED,
      traceparent: `00-${TRACE_ID}-${spanNamed(name).spanContext().spanId}-01`,
    });
    expect(clinic.pets.requests[0].headers).toMatchObject(sentBy('POST'));
    expect(spanNamed('POST').parentSpanContext?.spanId).toBe(
      spanNamed('subgraph pets').spanContext().spanId,
    );
    expect(clinic.billing.requests[0].headers).toMatchObject(sentBy('subgraph billing'));
  });

  it("nests under the app's own HTTP span", async () => {
    await gateway.query('{ ping }', {}, { 'x-instrumented': 'true' });
    expect(spanNamed('query')).toMatchObject({
      kind: SpanKind.INTERNAL,
      parentSpanContext: { spanId: spanNamed('POST').spanContext().spanId },
    });
  });

  it('marks failed calls and refused operations', async () => {
    clinic.billing.answerRaw('down', 502);
    await gateway.query('{ cat { fee } }');
    await gateway.query('{ cat');
    const errorTypes = exporter
      .getFinishedSpans()
      .map(({ name, status, attributes }) => [name, status.code, attributes['error.type']]);
    expect(errorTypes).toEqual([
      ['subgraph pets', SpanStatusCode.UNSET, undefined],
      ['subgraph billing', SpanStatusCode.ERROR, 'SUBGRAPH_HTTP_ERROR'],
      ['query', SpanStatusCode.ERROR, 'SUBGRAPH_HTTP_ERROR'],
      ['GraphQL Operation', SpanStatusCode.ERROR, 'GRAPHQL_PARSE_FAILED'],
    ]);
  });
});
