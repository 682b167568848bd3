import type { Dispatcher } from 'undici';
import type { MemoryAccount } from '../../core/index.js';
import {
  callFailure,
  noMemory,
  responseTooLarge,
  timedOut,
  type FailureCode,
} from '../call-failure.js';
import type { CallSettings } from './call-settings.js';
import type { Connection } from './connection.js';
import type { ConnectionPool } from './connection-pool.js';
import type { HttpResponse } from './http-response.js';

export interface ExchangeTarget {
  readonly name: string;
  readonly pool: ConnectionPool;
  readonly settings: CallSettings;
}

/** What a buffer takes besides its content. */
const CHUNK_BYTES = 200;
const RESET_CODES = new Set(['ECONNRESET', 'EPIPE', 'UND_ERR_SOCKET']);

/**
 * One request and its response, under one deadline. It is undici's handler itself, in the form that
 * leaves headers unparsed: a stream and an abort signal per call cost a third more CPU.
 */
export class HttpExchange implements Dispatcher.DispatchHandler {
  readonly response: Promise<HttpResponse>;
  private resolve!: (response: HttpResponse) => void;
  private reject!: (failure: Error) => void;
  /** Undefined once the exchange is over. */
  private connection: Connection | undefined;
  private readonly deadline: NodeJS.Timeout;
  private status = 0;
  private headers: Buffer[] = [];
  private chunks: Buffer[] = [];
  private size = 0;

  constructor(
    private readonly target: ExchangeTarget,
    private readonly message: Dispatcher.DispatchOptions,
    private mayRetry: boolean,
    private readonly memory: MemoryAccount,
    timeLeft: number,
    now: number,
  ) {
    this.response = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    this.deadline = setTimeout(HttpExchange.expire, timeLeft, this);
    this.sendOn(target.pool.take(now));
  }

  private static expire(this: void, exchange: HttpExchange): void {
    const { name, settings } = exchange.target;
    exchange.fail(timedOut(name, settings.timeout));
  }

  cancel(): void {
    if (this.connection) this.fail(callFailure('REQUEST_CANCELLED', this.target.name));
  }

  onConnect(): void {
    // undici demands this method; its `abort` is not needed, as `fail` drops the connection.
  }

  onBodySent(): void {
    // An upload may take as long as it keeps moving.
    if (this.connection && typeof this.message.body !== 'string') this.deadline.refresh();
  }

  onHeaders(status: number, headers: Buffer[]): boolean {
    this.status = status;
    this.headers = headers;
    return true;
  }

  onData(chunk: Buffer): boolean {
    const { maxReplyBytes } = this.target.settings;
    this.size += chunk.length;
    if (this.size > maxReplyBytes) this.fail(responseTooLarge(this.target.name, maxReplyBytes));
    else if (this.memory.take(chunk.length + CHUNK_BYTES)) this.chunks.push(chunk);
    else this.fail(noMemory('its response'));
    return true;
  }

  onComplete(): void {
    const { connection, status, headers, chunks } = this;
    if (!connection) return;
    this.finish();
    this.target.pool.giveBack(connection);
    this.resolve({
      status,
      headers,
      body: chunks.length === 1 ? chunks[0] : Buffer.concat(chunks),
    });
  }

  onError(error: NodeJS.ErrnoException): void {
    if (!this.connection) return;
    if (this.mayRetry && this.status === 0 && RESET_CODES.has(error.code ?? '')) {
      this.mayRetry = false;
      void this.connection.destroy();
      this.sendOn(this.target.pool.takeFresh());
    } else {
      this.fail(callFailure(this.codeOf(error), this.target.name, error));
    }
  }

  private sendOn(connection: Connection): void {
    this.connection = connection;
    connection.dispatch(this.message, this);
  }

  private codeOf(error: NodeJS.ErrnoException): FailureCode {
    if (error.code === 'UND_ERR_INVALID_ARG') return 'SUBGRAPH_REQUEST_INVALID';
    const responded =
      this.status !== 0 ||
      error.name === 'HTTPParserError' ||
      error.code === 'UND_ERR_HEADERS_OVERFLOW';
    return responded ? 'SUBGRAPH_INVALID_RESPONSE' : 'SUBGRAPH_UNAVAILABLE';
  }

  private fail(failure: Error): void {
    const { connection } = this;
    if (!connection) return;
    this.finish();
    void connection.destroy();
    this.reject(failure);
  }

  private finish(): void {
    clearTimeout(this.deadline);
    this.connection = undefined;
    this.chunks = [];
  }
}
