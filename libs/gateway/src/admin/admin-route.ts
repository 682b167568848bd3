import type { IncomingMessage, ServerResponse } from 'node:http';

export interface AdminRequest {
  readonly req: IncomingMessage;
  /** For a handler that writes its own response, such as a stream, and returns nothing. */
  readonly res: ServerResponse;
  /** The decoded `:name` segments of the path. */
  readonly params: Readonly<Record<string, string>>;
  readonly query: URLSearchParams;
  /** The body, which must be a JSON object within the size limit. */
  json(): Promise<Record<string, unknown>>;
}

export interface AdminResponse {
  /** Default 200. */
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  /** A string or bytes go as plain text unless `headers` has a `content-type`; all else as JSON. */
  readonly body: unknown;
}

export interface AdminRoute {
  /** A GET route serves HEAD too. */
  readonly method: 'GET' | 'POST' | 'DELETE';
  /** Literal segments and `:name` segments. */
  readonly path: string;
  /** Whether it changes anything, and so always needs the token. By default, all but GET do. */
  readonly writes?: boolean;
  /** Whether its change reaches every worker even when the gateway has no `Redis`. */
  readonly reachesAllWorkers?: boolean;
  handle(request: AdminRequest): AdminResponse | void | Promise<AdminResponse | void>;
}

/** Throw it from a handler to respond with `{ success: false, message, details }`. */
export class AdminError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly details: readonly object[] | null = null,
  ) {
    super(message);
  }
}
