import type { ClientRequestArgs } from 'node:http';
import type { Socket } from 'node:net';
import { buildConnector, Client } from 'undici';
import { basicCredentials } from './basic-credentials.js';
import type { CallSettings } from './call-settings.js';
import type { HeaderLines } from './request-headers.js';

export const USER_AGENT = 'nest-federation';

/** How requests get to one URL: directly, or through a proxy. */
export class Route {
  /** What to give undici's `Client`. */
  readonly origin: string;
  readonly clientOptions: Client.Options;
  readonly path: string;
  /** Sent unless the call has a header of the same name. */
  private readonly defaults: [name: string, value: string][] = [['user-agent', USER_AGENT]];

  constructor(url: string, settings: CallSettings) {
    const target = httpUrl(url);
    const { proxy } = settings;
    this.origin = target.origin;
    this.path = target.pathname + target.search;
    // Many proxies open tunnels only to port 443, so plain HTTP is handed to the proxy to forward.
    const isForwarded = proxy?.protocol === 'http:' && target.protocol === 'http:';
    if (isForwarded) {
      this.origin = proxy.origin;
      this.path = target.origin + this.path;
      this.defaults.push(['host', target.host], ...Object.entries(proxyHeaders(proxy)));
    }
    const connect = proxy && !isForwarded ? tunnel(proxy, target, settings) : direct(settings);
    // Each call has one deadline for everything, so undici's own timers are off.
    this.clientOptions = { connect, headersTimeout: 0, bodyTimeout: 0 };
  }

  /** Adds to `lines`, and returns them. */
  withDefaults(lines: HeaderLines): HeaderLines {
    for (const [name, value] of this.defaults) if (!has(lines, name)) lines.push(name, value);
    return lines;
  }
}

/** Node's `createConnection` option for a request to `url` through a tunnel of the proxy. */
export function connectionFactory(
  proxy: URL,
  url: string,
  settings: CallSettings,
): ClientRequestArgs['createConnection'] {
  const target = httpUrl(url);
  const { hostname, host, protocol, port } = target;
  const options = { hostname: hostname.replace(/^\[|\]$/g, ''), host, protocol, port };
  return (_request, done) =>
    void tunnel(proxy, target, settings)(options, (error, socket) => done(error, socket as Socket));
}

function httpUrl(url: string): URL {
  return new URL(url.replace(/^ws/i, 'http'));
}

function direct({ tls }: CallSettings): buildConnector.connector {
  return buildConnector({ ...tls, timeout: 0 });
}

function tunnel(proxy: URL, target: URL, settings: CallSettings): buildConnector.connector {
  const isSecure = target.protocol === 'https:';
  const secure = direct(settings);
  const path = `${target.hostname}:${target.port || (isSecure ? 443 : 80)}`;
  return (options, done) => {
    openTunnel(proxy, path, settings.timeout).then(
      (socket) =>
        isSecure ? secure({ ...options, httpSocket: socket }, done) : done(null, socket),
      // Without its code, for undici would connect again and again after some.
      (error: Error) => done(new Error(`the proxy at ${proxy.host}: ${error.message}`), null),
    );
  };
}

async function openTunnel(proxy: URL, path: string, timeout: number): Promise<Socket> {
  // undici would take the name that it verifies from the Host header, which is the target's.
  const connector = buildConnector({ timeout });
  const client = new Client(proxy.origin, {
    connect: (options, done) =>
      connector({ ...options, host: proxy.host, servername: undefined }, done),
    headersTimeout: timeout,
  });
  try {
    const headers = { host: path, ...proxyHeaders(proxy) };
    const { statusCode, socket } = await client.connect({ path, headers });
    if (statusCode < 300) return socket as Socket;
    socket.on('error', () => undefined).destroy();
    throw new Error(`it refused the tunnel with status ${statusCode}`);
  } finally {
    void client.destroy();
  }
}

function proxyHeaders(proxy: URL): Record<string, string> {
  const credentials = basicCredentials(proxy);
  return credentials ? { 'proxy-authorization': credentials } : {};
}

function has(lines: HeaderLines, name: string): boolean {
  for (let at = 0; at < lines.length; at += 2) {
    if (lines[at].length === name.length && lines[at].toLowerCase() === name) return true;
  }
  return false;
}
