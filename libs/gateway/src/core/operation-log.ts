import { Injectable, Logger } from '@nestjs/common';
import { escapeForLog } from './escape-for-log.js';
import type { GatewayRequest } from './request/gateway-request.js';

/** Logs the errors whose details the client does not get. */
@Injectable()
export class OperationLog {
  private readonly logger = new Logger('Gateway');

  /** `subject` is the part of the gateway that failed, such as `Plugin Audit`. */
  failure(subject: string, cause: unknown, request?: GatewayRequest): void {
    const place = request ? ` in request ${request.id}` : '';
    this.logger.error(escapeForLog(`${subject} failed${place}: ${String(cause)}`), framesOf(cause));
  }
}

/** A stack begins with the message, which may hold a client's text: keep only the frames. */
function framesOf(cause: unknown): string | undefined {
  if (!(cause instanceof Error) || cause.stack === undefined) return undefined;
  const frames = cause.stack.split('\n').slice(cause.message.split('\n').length);
  return frames.map(escapeForLog).join('\n');
}
