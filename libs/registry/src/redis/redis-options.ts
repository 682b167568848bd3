import type { ClusterNode, RedisOptions } from 'ioredis';
import { RegistryError } from '../model/registry.error.js';

/** ioredis options; with `cluster`, they apply to each node of that Redis Cluster. */
export type RedisConnectionOptions = RedisOptions & { readonly cluster?: readonly ClusterNode[] };

/** The options that a URL's query may give. ioredis would take any, each as a text. */
const PARAMETERS = {
  text: ['username', 'password', 'connectionName', 'keyPrefix'],
  number: [
    'db',
    'family',
    'keepAlive',
    'connectTimeout',
    'commandTimeout',
    'socketTimeout',
    'maxRetriesPerRequest',
    'protocol',
  ],
  flag: [
    'tls',
    'noDelay',
    'enableReadyCheck',
    'enableOfflineQueue',
    'disableClientInfo',
    'lazyConnect',
  ],
};

const invalid = (message: string): RegistryError => new RegistryError('INVALID_INPUT', message);

/** Refuses what ioredis would pass over, such as `?ssl=true` or a database that is no number. */
export function parseUrl(text: string): RedisOptions {
  if (/^\/(?!\/)/.test(text)) {
    const [path] = text.split('?');
    return { ...parametersOf(new URLSearchParams(text.slice(path.length))), path };
  }
  const { url, ...credentials } = splitUrl(text);
  const db = url.pathname.slice(1);
  return {
    ...parametersOf(url.searchParams),
    ...credentials,
    ...(db && { db: wholeNumber(db, 'The database in the Redis URL') }),
    ...(url.protocol === 'rediss:' && { tls: {} }),
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || 6379),
  };
}

export function assertConsistent({ cluster, sentinels, db }: RedisConnectionOptions): void {
  if (cluster && sentinels) throw invalid('Give Redis either a cluster or Sentinels, not both.');
  if (cluster && db) throw invalid('A Redis Cluster has only database 0. Take the number away.');
  if (db !== undefined) wholeNumber(String(db), 'The Redis database');
}

function splitUrl(text: string): { url: URL; username?: string; password?: string } {
  try {
    const address = /^\d+$/.test(text) ? `localhost:${text}` : text.replace(/^\/\//, '');
    const url = new URL(address.includes('://') ? address : `redis://${address}`);
    // An "@" past the host means that an unencoded password was cut short.
    const isWhole = !`${url.pathname}${url.hash}`.includes('@') && !/^[^=]*@/.test(url.search);
    if (/^rediss?:$/.test(url.protocol) && url.hostname && isWhole) {
      const [username, password] = [url.username, url.password].map(decodeURIComponent);
      return { url, ...(username && { username }), ...(password && { password }) };
    }
  } catch {
    // The parser's own error quotes the URL, password and all.
  }
  throw invalid(
    'The Redis URL is not valid. Write redis://[user:password@]host[:port][/db], or rediss:// for TLS, with special characters in the password percent-encoded.',
  );
}

function parametersOf(query: URLSearchParams): RedisOptions {
  const entries = [...query].map(([name, value]): [string, unknown] => {
    const subject = `"${name}" in the Redis URL`;
    if (PARAMETERS.text.includes(name)) return [name, value];
    if (PARAMETERS.number.includes(name)) return [name, wholeNumber(value, subject)];
    if (!PARAMETERS.flag.includes(name)) {
      // Its name is not quoted, as it may be a piece of a password.
      const known = Object.values(PARAMETERS).flat().join(', ');
      throw invalid(
        `The Redis URL has a parameter that would have no effect. For TLS write rediss://. It may have: ${known}.`,
      );
    }
    if (value !== 'true' && value !== 'false') throw invalid(`${subject} must be true or false.`);
    return [name, value === 'true'];
  });
  const { tls, ...options } = Object.fromEntries(entries);
  return tls ? { ...options, tls: {} } : options;
}

function wholeNumber(text: string, subject: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw invalid(`${subject} must be a whole number.`);
}
