import { Injectable } from '@nestjs/common';
import { Capacity, GatewaySettingsHost } from '../core/index.js';
import {
  compress,
  MIN_COMPRESSED_LENGTH,
  preferredEncoding,
  type Encoding,
} from './compression.js';
import type { Exchange } from './exchange.js';
import { UnsentResponses } from './unsent-responses.js';

/** A longer text waits for its client as bytes, which are off the heap and are not copied again. */
const MAX_TEXT_LENGTH = 1024 * 1024;
/** A compressor's window and tables. */
const COMPRESSOR_BYTES = 512 * 1024;

/** Sends a whole GraphQL response, compressed if the settings and the client allow it. */
@Injectable()
export class BodySender {
  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly capacity: Capacity,
    private readonly unsent: UnsentResponses,
  ) {}

  /** Gives a promise only for a body that is compressed. */
  send(
    exchange: Exchange,
    status: number,
    type: string,
    body: string | Buffer,
  ): Promise<void> | void {
    if (this.settings.current.http.compression) {
      exchange.addHeaders({ vary: 'Accept-Encoding' });
      const encoding =
        body.length >= MIN_COMPRESSED_LENGTH &&
        preferredEncoding(exchange.rawRequest.headers['accept-encoding']);
      if (encoding) return this.sendCompressed(exchange, status, type, body, encoding);
    }
    this.write(exchange, status, type, body);
  }

  private async sendCompressed(
    exchange: Exchange,
    status: number,
    type: string,
    body: string | Buffer,
    encoding: Encoding,
  ): Promise<void> {
    const memory = this.capacity.open();
    // An overloaded gateway has better uses for its memory and its cores.
    if (!memory.take(COMPRESSOR_BYTES + body.length * 2)) {
      return this.write(exchange, status, type, body);
    }
    const compressed = await compress(body, encoding).finally(() => memory.close());
    if (exchange.responded) return;
    exchange.setHeader('content-encoding', encoding);
    this.write(exchange, status, type, compressed);
  }

  private write(exchange: Exchange, status: number, type: string, body: string | Buffer): void {
    const isLongText = body.length > MAX_TEXT_LENGTH && typeof body === 'string';
    exchange.send(status, type, isLongText ? Buffer.from(body) : body);
    this.unsent.charge(exchange);
  }
}
