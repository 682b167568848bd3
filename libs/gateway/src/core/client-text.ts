import type { GatewayRequest } from './request/gateway-request.js';

export const MAX_NAME_LENGTH = 64;

/** A client's own text, fit to be kept and to be shown in terminals and logs. */
export function tidyName(name: string): string {
  const tidy = name.slice(0, MAX_NAME_LENGTH).replace(/[\p{Cc}\p{Cs}]/gu, '?');
  // A copy, as a slice would keep the whole document or header in memory.
  return Buffer.from(tidy).toString();
}

/** What the client calls itself in the header `name`. */
export function clientNameOf({ headers }: GatewayRequest, name: string): string {
  return String(headers[name.toLowerCase()] || 'unknown');
}
