import { isNamed } from './http-response.js';

/** Says whether a header, named in lower case, passes. */
export type HeaderRule = (name: string) => boolean;
/** The same for a response's header, whose name is still in bytes. */
export type PassBackRule = (name: Buffer) => boolean;

const PLAIN_NAME = /^[a-z\d-]+$/i;

/** These describe one hop or one message's body, so each hop has its own. */
const OF_ONE_HOP =
  /^(:.*|connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|http2-settings|content-(type|length|encoding|range|md5|digest)|digest|sec-websocket-.*)$/;
const OF_ONE_REQUEST = /^(accept|accept-encoding|accept-charset|expect|range|if-.*)$/;
const OF_ONE_RESPONSE =
  /^(cache-control|age|expires|vary|date|etag|last-modified|location|alt-svc|access-control-.*)$/;

export function gatewayOwnsRequestHeader(name: string): boolean {
  return OF_ONE_HOP.test(name) || OF_ONE_REQUEST.test(name);
}

export function forwardingRule(patterns: readonly string[]): HeaderRule | undefined {
  return compile(patterns, (name) => name === 'host' || gatewayOwnsRequestHeader(name));
}

export function passBackRule(patterns: readonly string[]): PassBackRule | undefined {
  const passes = compile(patterns, (name) => OF_ONE_HOP.test(name) || OF_ONE_RESPONSE.test(name));
  if (!passes) return undefined;
  if (!patterns.every((pattern) => PLAIN_NAME.test(pattern))) {
    return (bytes) => passes(bytes.toString('latin1').toLowerCase());
  }
  // This runs for every header of every response, so it compares bytes and allocates no string.
  const names = patterns.map((pattern) => pattern.toLowerCase()).filter(passes);
  return (bytes) => {
    for (const name of names) if (isNamed(bytes, name)) return true;
    return false;
  };
}

/** The headers that a Connection header declares to be for this hop alone. */
export function namedByConnection(connection: string | undefined): string[] {
  return connection?.toLowerCase().split(/\s*,\s*/) ?? [];
}

/** Gives no rule when nothing can pass, so that callers need not look at the headers at all. */
function compile(patterns: readonly string[], isOwned: HeaderRule): HeaderRule | undefined {
  const lowered = patterns.map((pattern) => pattern.toLowerCase());
  const included = lowered.filter((pattern) => !pattern.startsWith('!')).map(matcher);
  const excepted = lowered
    .filter((pattern) => pattern.startsWith('!'))
    .map((pattern) => matcher(pattern.slice(1)));
  if (included.length === 0) return undefined;
  return (name) =>
    included.some((matches) => matches(name)) &&
    !excepted.some((matches) => matches(name)) &&
    !isOwned(name);
}

function matcher(pattern: string): HeaderRule {
  if (!pattern.endsWith('*')) return (name) => name === pattern;
  const prefix = pattern.slice(0, -1);
  return (name) => name.startsWith(prefix);
}
