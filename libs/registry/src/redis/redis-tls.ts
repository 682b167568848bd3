import { isIP } from 'node:net';
import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import type { ClusterNode, ClusterOptions, RedisOptions, SentinelConnector } from 'ioredis';

interface Address {
  readonly host?: string;
}

/** The part of ioredis's connector that its types keep private. */
type SentinelDialler = new (options: unknown) => {
  connectToSentinel(sentinel: Address, options?: RedisOptions): unknown;
};

const isName = (host: string | undefined): host is string => !!host && isIP(host) === 0;

/** ioredis sends no server name, and with Sentinels uses `tls` for neither hop unless told to. */
export function withTls<Options extends RedisOptions>(
  options: Options,
  connector: typeof SentinelConnector,
): Options {
  const base = tlsOf(options);
  const { sentinels, host = 'localhost', enableTLSForSentinelMode } = options;
  if (!base) return options;
  if (!sentinels) return { ...options, tls: withServerName(base, host) };
  // Whoever gives this option knows that the hops are secured one by one.
  if (enableTLSForSentinelMode !== undefined) return options;
  const hosts = sentinels.map((sentinel) => sentinel.host);
  const tls = trustingNames(base, hosts);
  const sentinelTLS = options.sentinelTLS ?? tls;
  return {
    Connector: namingSentinels(connector, sentinelTLS),
    ...options,
    tls,
    sentinelTLS,
    enableTLSForSentinelMode: true,
    // ioredis connects to the master with its address and `tls` merged.
    natMap: announced(options, (name) => ({ servername: name })),
  };
}

/** ioredis turns the nodes' names into IP addresses first, which no certificate for names has. */
export function clusterTls(
  given: readonly ClusterNode[],
  redisOptions: RedisOptions,
): ClusterOptions & { nodes: ClusterNode[] } {
  const base = tlsOf(redisOptions);
  if (!base) return { nodes: [...given], redisOptions };
  const tls = trustingNames(base, given.map(hostOf));
  return {
    nodes: given.map((node) =>
      typeof node === 'object' ? { tls: withServerName(tls, node.host), ...node } : node,
    ),
    redisOptions: { ...redisOptions, tls },
    dnsLookup: (host, found) => found(null, host),
    natMap: announced(redisOptions, (name) => ({ tls: withServerName(tls, name) })),
  };
}

/** Each address that a server announces passes through `natMap`, which can add options for it. */
function announced(
  { natMap }: RedisOptions,
  optionsFor: (name: string) => object,
): RedisOptions['natMap'] {
  return (key) => {
    const colon = key.lastIndexOf(':');
    const mapped = typeof natMap === 'function' ? natMap(key) : natMap?.[key];
    const address = mapped ?? { host: key.slice(0, colon), port: Number(key.slice(colon + 1)) };
    return isName(address.host) ? { ...optionsFor(address.host), ...address } : (mapped ?? null);
  };
}

/** ioredis has one set of TLS options for all Sentinels, whose names differ. */
function namingSentinels(connector: typeof SentinelConnector, tls: ConnectionOptions): unknown {
  return class extends (connector as unknown as SentinelDialler) {
    override connectToSentinel(sentinel: Address, options?: RedisOptions): unknown {
      const named = { tls: withServerName(tls, sentinel.host), ...options };
      return super.connectToSentinel(sentinel, named);
    }
  };
}

/** A text names one of ioredis's profiles. */
function tlsOf({ tls }: RedisOptions): ConnectionOptions | undefined {
  return typeof tls === 'string' ? ({ profile: tls } as ConnectionOptions) : tls;
}

function hostOf(node: ClusterNode): string | undefined {
  if (typeof node !== 'string') return typeof node === 'object' ? node.host : undefined;
  return URL.parse(node.includes('://') ? node : `redis://${node}`)?.hostname;
}

function withServerName(tls: ConnectionOptions, host: string | undefined): ConnectionOptions {
  return isName(host) ? { servername: host, ...tls } : tls;
}

/** Servers announce each other by IP address. Such a one may show a certificate for a given name. */
function trustingNames(
  tls: ConnectionOptions,
  hosts: readonly (string | undefined)[],
): ConnectionOptions {
  return {
    checkServerIdentity: (host, certificate) => {
      const names = isName(host) ? [] : hosts.filter(isName);
      const isKnown = names.some((name) => !checkServerIdentity(name, certificate));
      return isKnown ? undefined : checkServerIdentity(host, certificate);
    },
    ...tls,
  };
}
