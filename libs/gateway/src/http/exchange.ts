import type { IncomingMessage, OutgoingHttpHeader, ServerResponse } from 'node:http';
import type { ResponseHeaders } from '../pipeline/index.js';
import type { BodyLimits, BodyReading } from './json-body.js';

/** One HTTP request and its response, alike on Express and Fastify. */
export abstract class Exchange<Req extends object = object, Res extends object = object> {
  constructor(
    readonly req: Req,
    readonly res: Res,
    readonly rawRequest: IncomingMessage,
    readonly rawResponse: ServerResponse,
    /** Present for a POST of JSON. */
    readonly body: BodyReading | undefined,
  ) {}

  /** Whether the app's own code, such as an exception filter, has responded already. */
  abstract readonly responded: boolean;

  abstract getHeader(name: string): OutgoingHttpHeader | undefined;
  abstract setHeader(name: string, value: string | string[]): void;
  abstract send(status: number, contentType: string, body: string | Buffer): void;
  /** Leaves the writing to the caller, with the headers that have been set so far. */
  abstract takeOver(): ServerResponse;

  /** Keeps the cookies and the Vary entries that middleware has set. */
  addHeaders(headers: Readonly<ResponseHeaders>): void {
    for (const [name, value] of Object.entries(headers)) {
      const earlier = name === 'set-cookie' || name === 'vary' ? this.getHeader(name) : undefined;
      if (earlier === undefined) this.setHeader(name, value);
      else this.setHeader(name, [earlier, value].flat().map(String));
    }
  }
}

export type Handler = (exchange: Exchange) => void;

export interface Routes {
  /** Takes every method. */
  readonly graphql: { readonly path: string; readonly handler: Handler };
  /** By path; for GET and HEAD. */
  readonly pages: ReadonlyMap<string, Handler>;
  readonly bodyLimits: () => BodyLimits;
}
