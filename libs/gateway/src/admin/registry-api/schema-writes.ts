import { Injectable } from '@nestjs/common';
import { identify, Registry, RegistryError, successorOf } from '../../../../registry/src/index.js';
import { SchemaChecks } from '../../checks/index.js';
import { GatewaySettingsHost } from '../../settings/index.js';
import { AdminError, type AdminReply, type AdminRequest } from '../admin-route.js';
import { AdminServer } from '../admin-server.js';
import { readSubmission, type Submission } from './bodies.js';
import { entryOf } from './entries.js';
import { assertComposes, assertTakesSubmissions, success } from './replies.js';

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
    const push = async (request: AdminRequest): Promise<AdminReply> => {
      const submission = readSubmission(await request.json());
      return this.inTurn(() => this.push(submission));
    };
    const deactivate = ({ params }: AdminRequest): Promise<AdminReply> =>
      this.inTurn(() => this.deactivate(params.id));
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

  /** Queued here first, so that this gateway's requests do not compete for the turn. */
  private inTurn(write: () => Promise<AdminReply>): Promise<AdminReply> {
    const reply = this.queue.then(() => this.registry.inTurn(this.federation, write));
    this.queue = reply.catch(() => undefined);
    return reply;
  }

  private async push(submission: Submission): Promise<AdminReply> {
    assertTakesSubmissions(this.settings);
    const { registry, federation } = this;
    const review = await this.checks.review();
    const definition = identify(review.complete(submission));
    // A restarting replica pushes what it pushed before, which changes nothing and cannot fail.
    const isRepeat = (await registry.history(federation, definition.name)).some(
      ({ id, label }) => id === definition.id && label === definition.version,
    );
    const isLive = review.status.services.some(
      ({ name, state }) => name === definition.name && state === 'live',
    );
    if (!isRepeat || !isLive) assertComposes((await review.tryDefinition(definition)).errors);
    await registry.publish(federation, definition, { keepNewer: true });
    return success(entryOf(definition, await registry.history(federation, definition.name)));
  }

  private async deactivate(schemaId: string): Promise<AdminReply> {
    const { registry, federation } = this;
    const review = await this.checks.review();
    for (const { name, versions } of review.state.services) {
      const history = await registry.history(federation, name);
      const row = history.find(({ number }) => String(number) === schemaId);
      if (!row) continue;
      if (row.id === versions[0].id) {
        const next = versions.at(1) ?? successorOf(history, row.id);
        const successor = next && (await registry.definition(federation, next.id));
        const trial = await (successor ? review.tryDefinition(successor) : review.tryRemoval(name));
        assertComposes(trial.errors);
      }
      await registry.deactivate(federation, name, row.id);
      return success(null);
    }
    throw new AdminError(400, `No active service has a schema with the id "${schemaId}".`);
  }

  private async remove(name: string): Promise<AdminReply> {
    try {
      await this.registry.remove(this.federation, name);
      return success(null);
    } catch (error) {
      if (!(error instanceof RegistryError) || error.code !== 'NOT_FOUND') throw error;
      return { body: { success: false, message: error.message } };
    }
  }
}
