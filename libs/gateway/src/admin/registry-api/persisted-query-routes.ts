import { Injectable } from '@nestjs/common';
import { Registry } from '../../../../registry/src/index.js';
import { GatewaySettingsHost } from '../../core/index.js';
import type { AdminResponse, AdminRequest } from '../admin-route.js';
import { AdminServer } from '../admin-server.js';
import { readPersistedQuery, readText } from './bodies.js';
import { success } from './responses.js';

/** Pipedrive's persisted queries. As writing one takes the token, it counts as registered. */
@Injectable()
export class PersistedQueryRoutes {
  constructor(
    admin: AdminServer,
    private readonly registry: Registry,
    private readonly settings: GatewaySettingsHost,
  ) {
    admin.route(
      { method: 'GET', path: '/persisted_query', handle: (request) => this.read(request) },
      { method: 'POST', path: '/persisted_query', handle: (request) => this.register(request) },
    );
  }

  private async read({ query }: AdminRequest): Promise<AdminResponse> {
    const { operations } = this.registry;
    const { federationName } = this.settings.current;
    const id = idOf(readText({ key: query.get('key') }, 'key', 1, 100));
    const registered = await operations.registered(federationName, id);
    return success(registered ?? (await operations.cached(federationName, id)) ?? null);
  }

  private async register(request: AdminRequest): Promise<AdminResponse> {
    const { key, value } = readPersistedQuery(await request.json());
    const { federationName } = this.settings.current;
    await this.registry.operations.register(federationName, new Map([[idOf(key), value]]));
    return success();
  }
}

/** Keys are `apq:<hash>` by convention, and clients send the hash alone. */
function idOf(key: string): string {
  return key.replace(/^apq:/, '');
}
