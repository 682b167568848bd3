import { REQUEST_ID_HEADER, type GatewayRequest } from '../../core/index.js';
import {
  forwardingRule,
  gatewayOwnsRequestHeader,
  namedByConnection,
  type HeaderRule,
} from './header-rules.js';

/** The headers of one call that are not the gateway's own, by their names in lower case. */
export type CallHeaders = Record<string, string | string[]>;

/** Names and values in turn, as undici takes them. */
export type HeaderLines = string[];

/** These differ from one operation to the next, and say nothing of who is asking. */
export const TRACING_HEADERS: ReadonlySet<string> = new Set([
  REQUEST_ID_HEADER,
  'traceparent',
  'tracestate',
]);

/** Decides the headers of one subgraph's calls. */
export class RequestHeaders {
  readonly fixed: Readonly<CallHeaders>;
  private readonly fixedLines: HeaderLines;
  private readonly forwards: HeaderRule | undefined;

  constructor(fixed: readonly [name: string, value: string][], forwarded: readonly string[]) {
    this.fixed = Object.fromEntries(fixed.map(([name, value]) => [name.toLowerCase(), value]));
    this.fixedLines = toHeaderLines(this.fixed);
    this.forwards = forwardingRule(forwarded);
  }

  /** What the client sent yields to the settings, and both to what the gateway's code has set. */
  of(request: GatewayRequest): CallHeaders {
    const headers: CallHeaders = {};
    if (this.forwards) {
      const hopByHop = namedByConnection(request.headers.connection);
      for (const [name, value] of Object.entries(request.headers)) {
        if (value !== undefined && this.forwards(name) && !hopByHop.includes(name)) {
          headers[name] = value;
        }
      }
    }
    headers[REQUEST_ID_HEADER] = request.id;
    return Object.assign(headers, this.fixed, request.subgraphHeaders);
  }

  linesOf(request: GatewayRequest): HeaderLines {
    if (this.forwards || request.subgraphHeaders) return toHeaderLines(this.of(request));
    return [REQUEST_ID_HEADER, request.id, ...this.fixedLines];
  }
}

/** Leaves out the headers that the gateway owns, and empty ones. */
export function sendableHeaders(headers: Readonly<CallHeaders>): [string, string | string[]][] {
  return Object.entries(headers).filter(
    ([name, value]) => value !== '' && !gatewayOwnsRequestHeader(name.toLowerCase()),
  );
}

export function toHeaderLines(headers: Readonly<CallHeaders>): HeaderLines {
  const lines: HeaderLines = [];
  for (const [name, value] of sendableHeaders(headers)) {
    if (!Array.isArray(value)) lines.push(name, value);
    else for (const item of value) lines.push(name, item);
  }
  return lines;
}
