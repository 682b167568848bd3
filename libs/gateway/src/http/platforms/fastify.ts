import type { OutgoingHttpHeader, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Exchange, type Routes } from '../exchange.js';
import { readJsonBody, type BodyReading } from '../json-body.js';
import { bodyKindOf, notJson } from '../media-types.js';

const READING = Symbol('body reading');
type Request = FastifyRequest & { [READING]?: BodyReading | null };

class FastifyExchange extends Exchange<Request, FastifyReply> {
  constructor(request: Request, reply: FastifyReply) {
    super(request, reply, request.raw, reply.raw, request[READING] ?? undefined);
  }

  get responded(): boolean {
    return this.res.sent;
  }

  getHeader(name: string): OutgoingHttpHeader | undefined {
    return this.res.getHeader(name);
  }

  setHeader(name: string, value: string | string[]): void {
    // Fastify would add to the cookies, where it replaces any other header.
    if (name === 'set-cookie') this.res.removeHeader(name);
    this.res.header(name, value);
  }

  send(status: number, contentType: string, body: string | Buffer): void {
    this.res.code(status).header('content-type', contentType).send(body);
  }

  takeOver(): ServerResponse {
    for (const [name, value] of Object.entries(this.res.getHeaders())) {
      if (value !== undefined) this.rawResponse.setHeader(name, value);
    }
    this.res.hijack();
    return this.rawResponse;
  }
}

export function mountOnFastify(app: object, { graphql, pages, bodyLimits }: Routes): void {
  const readBody = (
    request: Request,
    payload: Readable,
    done: (error: null, body?: unknown) => void,
  ): void => {
    const { headers, method } = request;
    if (method !== 'POST' || bodyKindOf(headers['content-type']) !== 'json') return done(null);
    // By Fastify's convention, this marks a stream that one of the app's hooks is inflating.
    const isInflated = 'receivedEncodedLength' in payload;
    readJsonBody(payload, isInflated ? {} : headers, bodyLimits(), (reading) => {
      request[READING] = reading;
      done(null, 'value' in reading ? reading.value : undefined);
    });
  };

  // Fastify refuses a malformed Content-Type before any parser, in a format of its own.
  const errorHandler = (error: FastifyError, request: Request, reply: FastifyReply): void => {
    if (error.code !== 'FST_ERR_CTP_INVALID_MEDIA_TYPE') throw error;
    request[READING] = notJson();
    graphql.handler(new FastifyExchange(request, reply));
  };

  // In a scope of its own, so that the app's other routes keep their body parsers.
  (app as FastifyInstance).register((scope, _options, registered) => {
    scope.decorateRequest(READING, null);
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('application/json', readBody);
    scope.addContentTypeParser('*', readBody);
    scope.all(graphql.path, { errorHandler }, (request, reply) => {
      graphql.handler(new FastifyExchange(request, reply));
    });
    for (const [url, handler] of pages) {
      if (scope.hasRoute({ method: 'GET', url })) continue;
      scope.get(url, (request, reply) => {
        handler(new FastifyExchange(request, reply));
      });
    }
    registered();
  });
}
