import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import {
  Injectable,
  Logger,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { RegistryError } from '../../../registry/src/index.js';
import { GatewaySettingsHost } from '../core/index.js';
import { matchPath, readJsonObject, send } from './admin-http.js';
import { AdminError, type AdminResponse, type AdminRoute } from './admin-route.js';
import { assertAllowed } from './token-rules.js';

/** The admin port. It applies the token rules to every route that is registered on it. */
@Injectable()
export class AdminServer implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly logger = new Logger('Admin');
  private readonly routes: AdminRoute[] = [];
  private server?: Server;
  private bound?: AddressInfo;

  constructor(private readonly settings: GatewaySettingsHost) {}

  /** Known from the start, so that what only the admin port needs can stay unloaded. */
  get enabled(): boolean {
    return this.settings.current.admin.port !== undefined;
  }

  /** Known once it listens. */
  get url(): string | undefined {
    if (!this.bound) return undefined;
    const { address, family, port } = this.bound;
    return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`;
  }

  route(...routes: AdminRoute[]): void {
    this.routes.push(...routes);
  }

  async onApplicationBootstrap(): Promise<void> {
    const { host, port } = this.settings.current.admin;
    if (port === undefined) return;
    const server = createServer((req, res) => void this.serve(req, res));
    await once(server.listen(port, host), 'listening').catch((cause: Error) => {
      throw new Error(
        `The admin port cannot open: ${cause.message}. Change Admin.Port or Admin.Host.`,
        { cause },
      );
    });
    // The gateway's own port keeps the process alive; if that fails to open, this one must not.
    this.server = server.unref();
    this.bound = server.address() as AddressInfo;
    this.logger.log(`The admin port is at ${this.url}`);
  }

  async onApplicationShutdown(): Promise<void> {
    const { server } = this;
    if (!server) return;
    this.server = undefined;
    const closed = once(server.close(), 'close');
    server.closeAllConnections();
    await closed;
  }

  private async serve(req: IncomingMessage, res: ServerResponse): Promise<void> {
    res.setHeader('cache-control', 'no-store');
    res.setHeader('x-content-type-options', 'nosniff');
    try {
      const response = await this.dispatch(req, res);
      if (response) send(res, response);
    } catch (error) {
      if (res.headersSent || res.destroyed) res.destroy();
      else send(res, this.responseTo(error));
    }
  }

  private async dispatch(req: IncomingMessage, res: ServerResponse): Promise<AdminResponse | void> {
    const [path, ...search] = (req.url ?? '/').split('?');
    const method = req.method === 'HEAD' ? 'GET' : req.method;
    const route = this.routes.find((it) => it.method === method && matchPath(it.path, path));
    const writes = route !== undefined && (route.writes ?? method !== 'GET');
    assertAllowed({
      headers: req.headers,
      writes,
      address: this.bound?.address ?? '',
      token: this.settings.current.admin.token,
    });
    if (!route) return { status: 404, body: 'Not found' };
    if (writes && !route.reachesAllWorkers) this.assertWorkersShareState();
    return route.handle({
      req,
      res,
      params: matchPath(route.path, path) ?? {},
      query: new URLSearchParams(search.join('?')),
      json: () => readJsonObject(req),
    });
  }

  private assertWorkersShareState(): void {
    if (!this.settings.options.workerGroup || this.settings.current.redis) return;
    throw new AdminError(
      409,
      'This gateway runs several workers and has no Redis, so a change would reach only one of them. Set Redis, or run it without --workers.',
    );
  }

  private responseTo(error: unknown): AdminResponse {
    if (error instanceof RegistryError) {
      return this.responseTo(
        new AdminError(error.code === 'UNAVAILABLE' ? 503 : 400, error.message),
      );
    }
    if (!(error instanceof AdminError)) {
      this.logger.error('An admin request failed.', (error as Error).stack);
      return { status: 500, body: 'Internal server error' };
    }
    const { status, message, details } = error;
    const headers: Record<string, string> = {};
    if (status === 401) headers['www-authenticate'] = 'Basic realm="Admin.Token as the password"';
    return { status, headers, body: { success: false, message, details } };
  }
}
