/**
 * A service's `Cache-Control` for gateways alone, in the manner of RFC 9213. Apollo Server overwrites
 * the general header, and browsers, which no one can invalidate, should not go by this lifetime.
 */
export const CACHE_CONTROL_HEADER = 'gateway-cache-control';

/** The tags of a whole response: percent-encoded, and joined by commas. */
export const CACHE_TAGS_HEADER = 'gateway-cache-tags';
