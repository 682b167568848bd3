import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIPv4 } from 'node:net';
import { AdminError } from './admin-route.js';

export interface AdminAccess {
  readonly headers: IncomingHttpHeaders;
  readonly writes: boolean;
  /** The address that the admin port is bound to. */
  readonly address: string;
  readonly token: string | undefined;
}

/**
 * Writes always need the token. Reads need it too, unless the port is on loopback and Host is a
 * loopback name: a page that rebinds its own name to 127.0.0.1 still sends that name as Host.
 */
export function assertAllowed({ headers, writes, address, token }: AdminAccess): void {
  if (!writes && isLoopback(address) && isLocalRequest(headers)) return;
  if (!token) {
    const action = writes ? 'Writing' : 'Reading from here';
    throw new AdminError(
      403,
      `${action} needs a token, and the gateway has none. Set Admin.Token.`,
    );
  }
  if (!timingSafeEqual(sha256(presentedToken(headers, writes)), sha256(token))) {
    throw new AdminError(401, 'Send the admin token as "Authorization: Bearer <token>".');
  }
}

function isLocalRequest({ host = '', origin }: IncomingHttpHeaders): boolean {
  const [, bracketed, plain] = /^(?:\[([^\]]+)\]|([^:]+))(?::\d+)?$/.exec(host) ?? [];
  // Another site's page cannot read the response, but it could still make the gateway work.
  const isSameSite = origin === undefined || origin.replace(/^https?:\/\//, '') === host;
  return isSameSite && isLoopback((bracketed ?? plain ?? '').toLowerCase());
}

function isLoopback(name: string): boolean {
  const address = name.replace(/^::ffff:/, '');
  return name === 'localhost' || name === '::1' || (isIPv4(address) && address.startsWith('127.'));
}

/** A browser asks for Basic credentials and then resends them unasked, so they never write. */
function presentedToken({ authorization = '' }: IncomingHttpHeaders, writes: boolean): string {
  const [, scheme = '', value = ''] = /^(\w+) +(.+)$/.exec(authorization) ?? [];
  if (scheme.toLowerCase() === 'bearer') return value;
  if (scheme.toLowerCase() !== 'basic' || writes) return '';
  const credentials = Buffer.from(value, 'base64').toString();
  return credentials.slice(credentials.indexOf(':') + 1);
}

/** Digests have one length, so comparing them does not give away the token's. */
function sha256(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
