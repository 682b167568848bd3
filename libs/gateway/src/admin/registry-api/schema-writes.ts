import { Injectable } from '@nestjs/common';
import {
  identify,
  Registry,
  RegistryError,
  type StoredDefinition,
} from '../../../../registry/src/index.js';
import { GatewaySettingsHost } from '../../core/index.js';
import { SchemaChecks } from '../../schema/index.js';
import { AdminError, type AdminResponse, type AdminRequest } from '../admin-route.js';
import { AdminServer } from '../admin-server.js';
import { readSubmission, type Submission } from './bodies.js';
import { entryOf } from './entries.js';
import { assertComposes, assertTakesSubmissions, success } from './responses.js';

/** The routes of Pipedrive's registry that change what is published. */
@Injectable()
export class SchemaWrites {
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    admin: AdminServer,
    private readonly registry: Registry,
    private readonly checks: SchemaChecks,
    private readonly settings: GatewaySettingsHost,
  ) {
    const push = async (request: AdminRequest): Promise<AdminResponse> => {
      const submission = readSubmission(await request.json());
      return this.withLock(() => this.push(submission));
    };
    const deactivate = ({ params }: AdminRequest): Promise<AdminResponse> =>
      this.withLock(() => this.deactivate(params.id));
    admin.route(
      { method: 'POST', path: '/schema/push', handle: push },
      { method: 'DELETE', path: '/schema/:id', handle: deactivate },
      { method: 'DELETE', path: '/schema/delete/:id', handle: deactivate },
      {
        method: 'DELETE',
        path: '/service/:name',
        handle: ({ params }) => this.remove(params.name),
      },
    );
  }

  private get federation(): string {
    return this.settings.current.federationName;
  }

  /** Queued here first, so that this gateway's requests do not compete for the lock. */
  private withLock(write: () => Promise<AdminResponse>): Promise<AdminResponse> {
    const response = this.queue.then(() => this.registry.withLock(this.federation, write));
    this.queue = response.catch(() => undefined);
    return response;
  }

  private async push(submission: Submission): Promise<AdminResponse> {
    assertTakesSubmissions(this.settings);
    const { registry, federation } = this;
    const checker = await this.checks.checker();
    const definition = identify(checker.complete(submission));
    // A restarting replica pushes what it pushed before, which changes nothing and cannot fail.
    const isRepeat = (await registry.history(federation, definition.name)).some(
      ({ id, label }) => id === definition.id && label === definition.version,
    );
    const isLive = checker.status.services.some(
      ({ name, state }) => name === definition.name && state === 'live',
    );
    if (!isRepeat || !isLive) assertComposes((await checker.checkDefinition(definition)).errors);
    await registry.publish(federation, definition, { keepNewer: true });
    return success(entryOf(definition, await registry.history(federation, definition.name)));
  }

  private async deactivate(schemaId: string): Promise<AdminResponse> {
    const { registry, federation } = this;
    const checker = await this.checks.checker();
    for (const { name } of checker.state.services) {
      const history = await registry.history(federation, name);
      const row = history.find(({ number }) => String(number) === schemaId);
      if (!row) continue;
      // An entry's `schema_id` is the first release of its SDL, and stands for all of them.
      const isSchemaId = history.findLast(({ id }) => id === row.id) === row;
      const approve = async (next: StoredDefinition | undefined): Promise<void> =>
        assertComposes(
          (await (next ? checker.checkDefinition(next) : checker.checkRemoval(name))).errors,
        );
      await registry.deactivate(federation, name, isSchemaId ? row.id : `@${row.number}`, {
        composes: (definition) => checker.composes(definition),
        approve,
      });
      return success(null);
    }
    throw new AdminError(400, `No active service has a schema with the id "${schemaId}".`);
  }

  private async remove(name: string): Promise<AdminResponse> {
    try {
      await this.registry.remove(this.federation, name);
      return success(null);
    } catch (error) {
      if (!(error instanceof RegistryError) || error.code !== 'NOT_FOUND') throw error;
      return { body: { success: false, message: error.message } };
    }
  }
}
