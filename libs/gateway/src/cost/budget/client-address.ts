import { BlockList, isIP, isIPv4, isIPv6, SocketAddress } from 'node:net';
import { LRUCache } from 'lru-cache/raw';
import type { BudgetSettings } from '../../../../config/src/index.js';
import type { RequestOrigin } from '../../core/index.js';

/** What Express's and Fastify's requests share. `ip` follows the platform's trust in proxies. */
interface PlatformRequest {
  readonly ip?: string;
  readonly socket?: { readonly remoteAddress?: string };
}

/** Callers with no address, as on a Unix socket or one that has closed, share a budget. */
const UNKNOWN = 'unknown';
const MAPPED_IPV4 = '::ffff:';
const RECENT_BYTES = 1024 * 1024;

/** Finds the address that a request came from. */
export class ClientAddresses {
  private readonly proxies: BlockList | undefined;
  private readonly ipv6Prefix: number;
  /** By all that decides it. Checking a proxy or reading IPv6 costs more than the rest of a charge. */
  private readonly recent = new LRUCache<string, string>({
    maxSize: RECENT_BYTES,
    sizeCalculation: (_address, given) => 128 + given.length,
  });

  constructor({
    trustedProxies,
    ipv6Prefix,
  }: Pick<BudgetSettings, 'trustedProxies' | 'ipv6Prefix'>) {
    this.ipv6Prefix = ipv6Prefix;
    if (trustedProxies.length === 0) return;
    this.proxies = new BlockList();
    for (const range of trustedProxies) {
      const [address, bits] = range.split('/');
      if (bits) this.proxies.addSubnet(address, Number(bits), familyOf(address));
      else this.proxies.addAddress(address, familyOf(address));
    }
  }

  /** An IPv4 address, or the prefix of an IPv6 address. */
  of({ req, headers }: Pick<RequestOrigin, 'req' | 'headers'>): string {
    const request = req as PlatformRequest;
    const peer = request.socket?.remoteAddress;
    const claimed = String((this.proxies ? headers['x-forwarded-for'] : request.ip) ?? '');
    if (!this.proxies && isIPv4(claimed)) return claimed;
    const given = `${peer} ${claimed}`;
    let address = this.recent.get(given);
    if (address === undefined) this.recent.set(given, (address = this.read(peer, claimed)));
    return address;
  }

  private read(peer: string | undefined, claimed: string): string {
    const address = this.proxies
      ? beforeProxies(this.proxies, addressIn(peer), claimed)
      : (addressIn(claimed) ?? addressIn(peer));
    if (address === undefined) return UNKNOWN;
    return address.includes(':') ? prefixOf(address, this.ipv6Prefix) : address;
  }
}

/** Reads from the right, as all that stands left of the first untrusted hop is that hop's own word. */
function beforeProxies(
  proxies: BlockList,
  peer: string | undefined,
  forwardedFor: string,
): string | undefined {
  const hops = forwardedFor.split(',');
  let address = peer;
  while (address !== undefined && proxies.check(address, familyOf(address))) {
    const earlier = addressIn(hops.pop()?.trim());
    if (earlier === undefined) break;
    address = earlier;
  }
  return address;
}

/** One spelling for each address, without the port or zone that some proxies add. */
function addressIn(text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const unmapped = withoutMapping(text);
  if (isIPv4(unmapped)) return unmapped;
  const [, bracketed, beforePort] = /^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/.exec(text) ?? [];
  const [address] = (bracketed ?? beforePort ?? text).split('%');
  if (!isIP(address)) return undefined;
  return withoutMapping(new SocketAddress({ address, family: familyOf(address) }).address);
}

function withoutMapping(address: string): string {
  const isMapped = address.startsWith(MAPPED_IPV4) && address.includes('.');
  return isMapped ? address.slice(MAPPED_IPV4.length) : address;
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIPv6(address) ? 'ipv6' : 'ipv4';
}

function prefixOf(address: string, bits: number): string {
  // A URL's host has hexadecimal groups only, where an address may end in dotted decimals.
  const [head, tail = []] = new URL(`http://[${address}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((part) => (part ? part.split(':') : []));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill(''), ...tail];
  const value = BigInt(`0x${groups.map((group) => group.padStart(4, '0')).join('')}`);
  return `${(value >> BigInt(128 - bits)).toString(16)}/${bits}`;
}
