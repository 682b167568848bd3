import { isIP } from 'node:net';
import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import type { ClusterNode, ClusterOptions, RedisOptions } from 'ioredis';

const isName = (host: string | undefined): host is string => !!host && isIP(host) === 0;

/** ioredis sends no server name, and with Sentinels uses `tls` for neither hop unless told to. */
export function withTls<Options extends RedisOptions>(options: Options): Options {
  const tls = tlsOf(options);
  const { sentinels, host = 'localhost', enableTLSForSentinelMode } = options;
  if (!tls) return options;
  if (!sentinels) return { ...options, tls: withServerName(tls, host) };
  // Whoever gives this option knows that the hops are secured one by one.
  if (enableTLSForSentinelMode !== undefined) return options;
  const hosts = [...new Set(sentinels.map((sentinel) => sentinel.host))];
  const trusting = trustingNames(tls, hosts);
  const sentinelTLS = hosts.length === 1 ? withServerName(trusting, hosts[0]) : trusting;
  return { sentinelTLS, ...options, tls: trusting, enableTLSForSentinelMode: true };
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
