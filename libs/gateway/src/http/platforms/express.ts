import { AsyncResource } from 'node:async_hooks';
import type { IncomingMessage, OutgoingHttpHeader, ServerResponse } from 'node:http';
import { wrapBodyParsers, type HasRouter } from '../../nest-internals/index.js';
import { Exchange, type Routes } from '../exchange.js';
import { parseJson, readJsonBody, type BodyReading } from '../json-body.js';
import { bodyKindOf } from '../media-types.js';

// Only what is used of Express, which an app on Fastify does not have installed.
type Request = IncomingMessage & { path: string; body?: unknown; rawBody?: Buffer };
type Middleware = (req: Request, res: ServerResponse, next: () => void) => void;
export interface ExpressApp extends HasRouter<Middleware> {
  all(path: string, ...handlers: Middleware[]): void;
  get(path: string, handler: Middleware): void;
}

class ExpressExchange extends Exchange<Request, ServerResponse> {
  constructor(req: Request, res: ServerResponse, body?: BodyReading) {
    super(req, res, req, res, body);
  }

  get responded(): boolean {
    return this.res.headersSent;
  }

  getHeader(name: string): OutgoingHttpHeader | undefined {
    return this.res.getHeader(name);
  }

  setHeader(name: string, value: string | string[]): void {
    this.res.setHeader(name, value);
  }

  send(status: number, contentType: string, body: string | Buffer): void {
    this.res.statusCode = status;
    this.res.setHeader('content-type', contentType);
    if (status !== 204) this.res.setHeader('content-length', Buffer.byteLength(body));
    this.res.end(body);
  }

  takeOver(): ServerResponse {
    return this.res;
  }
}

export function mountOnExpress(app: ExpressApp, { graphql, pages, bodyLimits }: Routes): void {
  const readings = new WeakMap<Request, BodyReading>();

  const readBody: Middleware = (req, _res, next) => {
    if (readings.has(req) || !isJsonPost(req)) return next();
    const keep = (reading: BodyReading): void => {
      readings.set(req, reading);
      if ('value' in reading) req.body = reading.value;
      next();
    };
    if (req.readableEnded) return keep(readByApp(req));
    // The stream's events would lose what middleware has put in an AsyncLocalStorage, such as a span.
    const scope = new AsyncResource('JsonBody');
    readJsonBody(req, req.headers, bodyLimits(), (reading) =>
      scope.runInAsyncScope(keep, undefined, reading),
    );
  };

  // The app's parsers run before any route. They would round large numbers, apply their own size
  // limit and send errors in their own format, so on the gateway's path its reader runs instead.
  const ownPaths = new Set([graphql.path, `${graphql.path}/`].map((path) => path.toLowerCase()));
  wrapBodyParsers(
    app,
    (parse) => (req, res, next) =>
      (ownPaths.has(req.path.toLowerCase()) ? readBody : parse)(req, res, next),
  );
  app.all(graphql.path, readBody, (req, res) => {
    graphql.handler(new ExpressExchange(req, res, readings.get(req)));
  });
  for (const [path, handler] of pages) {
    app.get(path, (req, res) => handler(new ExpressExchange(req, res)));
  }
}

function isJsonPost({ method, headers }: Request): boolean {
  return method === 'POST' && bodyKindOf(headers['content-type']) === 'json';
}

function readByApp({ body, rawBody }: Request): BodyReading {
  return rawBody ? parseJson(rawBody.toString(), 'The body') : { value: body };
}
