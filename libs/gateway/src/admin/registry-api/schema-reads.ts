import { Injectable } from '@nestjs/common';
import { compareGraphs, createSubgraphState, errorsOf } from '../../../../graph/src/index.js';
import { Registry, type StoredDefinition } from '../../../../registry/src/index.js';
import { printSupergraph } from '../../../../supergraph/src/index.js';
import { GatewaySettingsHost } from '../../core/index.js';
import { LiveGraph, SchemaChecks } from '../../schema/index.js';
import type { AdminResponse } from '../admin-route.js';
import { AdminServer } from '../admin-server.js';
import { readPins, readSubmission, type Submission } from './bodies.js';
import { entryOf, type Entry } from './entries.js';
import { assertComposes, assertTakesSubmissions, success } from './responses.js';

const INSPECTOR_LEVELS = { breaking: 'BREAKING', dangerous: 'DANGEROUS', safe: 'NON_BREAKING' };

/** The routes of Pipedrive's registry that store nothing. */
@Injectable()
export class SchemaReads {
  constructor(
    admin: AdminServer,
    private readonly registry: Registry,
    private readonly checks: SchemaChecks,
    private readonly graph: LiveGraph,
    private readonly settings: GatewaySettingsHost,
  ) {
    const post = { method: 'POST', writes: false } as const;
    admin.route(
      { method: 'GET', path: '/health', handle: () => this.health() },
      { method: 'GET', path: '/schema/latest', handle: () => this.latest() },
      { method: 'GET', path: '/schema/supergraph', handle: () => this.supergraph() },
      {
        ...post,
        path: '/schema/validate',
        handle: async (it) => this.validate(readSubmission(await it.json())),
      },
      {
        ...post,
        path: '/schema/diff',
        handle: async (it) => this.diff(readSubmission(await it.json())),
      },
      {
        ...post,
        path: '/schema/compose',
        handle: async (it) => this.compose(readPins(await it.json())),
      },
    );
  }

  private get federation(): string {
    return this.settings.current.federationName;
  }

  private health(): AdminResponse {
    const { status, refusal } = this.registry.state;
    if (refusal) return { status: 503, body: `Redis takes no writes: ${refusal.cause}` };
    const isDown = status === 'disconnected' || status === 'closed';
    return isDown ? { status: 503, body: 'Redis cannot be reached' } : { body: 'ok' };
  }

  private async latest(): Promise<AdminResponse> {
    const { services } = await this.registry.read(this.federation);
    return success(await this.entriesOf(services.map(({ versions }) => versions[0])));
  }

  private async supergraph(): Promise<AdminResponse> {
    const { supergraphFile } = this.settings.current;
    const supergraph = (supergraphFile ? this.graph.current : await this.checks.checker())
      ?.supergraph;
    return { body: supergraph ? printSupergraph(supergraph) : '' };
  }

  private async validate(submission: Submission): Promise<AdminResponse> {
    assertTakesSubmissions(this.settings);
    const checker = await this.checks.checker();
    const definition = checker.complete(submission);
    this.registry.assertPublishable(definition);
    assertComposes((await checker.checkDefinition(definition)).errors);
    return success();
  }

  private async diff(submission: Submission): Promise<AdminResponse> {
    assertTakesSubmissions(this.settings);
    const checker = await this.checks.checker();
    const result = await checker.checkDefinition(checker.complete(submission));
    assertComposes(result.errors);
    if (!checker.supergraph) return success();
    const { changes } = await compareGraphs(checker, result);
    return success(
      changes.map(({ type, message, path, level }) => ({
        type,
        message,
        path,
        criticality: { level: INSPECTOR_LEVELS[level] },
      })),
    );
  }

  private async compose(pins: ReadonlyMap<string, string>): Promise<AdminResponse> {
    const { state, subgraphSet } = await this.checks.checker();
    const definitions = await Promise.all(
      state.services.map(({ name, versions }) => this.pinned(versions[0], pins.get(name))),
    );
    const members = definitions.map((definition, index) =>
      createSubgraphState(definition.name, 'registry', [definition], state.services[index].since),
    );
    if (members.length > 0)
      assertComposes(errorsOf(await subgraphSet.with(members, state.removed).compose()));
    return success(await this.entriesOf(definitions));
  }

  /** An unknown label, and `latest`, stand for the latest. */
  private async pinned(latest: StoredDefinition, version?: string): Promise<StoredDefinition> {
    if (version === undefined || version === 'latest') return latest;
    const history = await this.registry.history(this.federation, latest.name);
    const row = history.find(({ label }) => label === version);
    const definition = row && (await this.registry.definition(this.federation, row.id));
    return definition ? { ...definition, version, url: row.url ?? latest.url } : latest;
  }

  private entriesOf(definitions: readonly StoredDefinition[]): Promise<Entry[]> {
    return Promise.all(
      definitions.map(async (definition) =>
        entryOf(definition, await this.registry.history(this.federation, definition.name)),
      ),
    );
  }
}
