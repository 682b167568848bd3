import { didYouMean } from '../../../common/src/index.js';
import { formatDiagnostic, type Diagnostic } from '../../../composer/src/index.js';
import { type GatewaySettings, loadGatewaySettings } from '../../../config/src/index.js';
import {
  type Build,
  type SchemaChecker,
  loadGraph,
  type GraphConfig,
  openRegistry,
  openChecker,
  saveProvisionalNames,
} from '../../../graph/src/index.js';
import {
  identify,
  type FallbackOptions,
  type Registry,
  type StoredDefinition,
} from '../../../registry/src/index.js';
import type { Supergraph } from '../../../supergraph/src/index.js';
import { withPolling } from '../io/polling.js';

export interface FederationOptions {
  readonly redis?: string;
  readonly federation?: string;
  readonly config?: string;
}

export interface Change<Result> {
  readonly result: Result;
  readonly before: SchemaChecker;
  readonly after: SchemaChecker;
}

/** The federation that a command works on, seen as a gateway sees it. */
export class Federation {
  readonly name: string;
  readonly settings: GatewaySettings;
  readonly registry: Registry;
  private readonly config: GraphConfig;
  private opening?: Promise<SchemaChecker>;
  /** The checker gets only those of the gateway's files and polled services that compose. */
  private unpublishedErrors: readonly Diagnostic[] = [];

  constructor(private readonly options: FederationOptions) {
    const { redis, federation: federationName, config: file = false } = options;
    if (!file && !(redis && federationName)) {
      throw new Error("Give --redis and --federation, or a gateway's settings with --config.");
    }
    this.settings = loadGatewaySettings({ file, options: { redis, federationName } });
    this.name = this.settings.federationName;
    this.config = { current: this.settings, options: { hasDefaultSettings: !file } };
    this.registry = openRegistry(this.config);
  }

  /** For commands that would otherwise work on an empty registry in their own memory. */
  get redis(): Registry {
    if (this.settings.redis) return this.registry;
    throw new Error('This command needs Redis, and the settings name none. Give --redis.');
  }

  /** The federation as it was when it was last read. */
  checker(): Promise<SchemaChecker> {
    return (this.opening ??= this.openChecker());
  }

  /** Brings `checker` up to date. */
  async refreshedChecker(): Promise<SchemaChecker> {
    const earlier = await this.checker();
    return (this.opening = earlier.next(await this.redis.read(this.name)));
  }

  /** Makes a change. Its result is the last good set, with its names, until a gateway saves one. */
  async change<Result>(
    write: (registry: Registry, fallback: FallbackOptions) => Promise<Result>,
  ): Promise<Change<Result>> {
    const { redis } = this;
    const before = await this.checker();
    const result = await write(redis, { composes: (definition) => before.composes(definition) });
    const after = await this.refreshedChecker();
    const services = [...after.subgraphSet.subgraphs.values()]
      .filter(({ source }) => source === 'registry')
      .map(({ name, since, versions }) => ({
        name,
        since,
        versions: versions.map((version) => identify({ extensionDocuments: [], ...version, name })),
      }));
    const isSaved = await redis.saveLastGood(this.name, services, { provisional: true });
    if (isSaved && after.record) await saveProvisionalNames(redis, this.name, after.record);
    return { result, before, after };
  }

  /** What a gateway would serve. Throws unless the profile, if one is given, is known. */
  async supergraph(profile?: string): Promise<Supergraph> {
    const supergraph = await this.servedSupergraph();
    const { visibility } = this.settings;
    const known = [...supergraph.profiles, ...visibility.profiles, visibility.default];
    if (profile === undefined || known.includes(profile)) return supergraph;
    const list = supergraph.profiles.join(', ') || 'none';
    throw new Error(`There is no visibility profile "${profile}". The schema has: ${list}.`);
  }

  /** Why `supergraph` lacks a service of the gateway's settings, or has an older version of it. */
  get omissions(): string {
    return this.unpublishedErrors.map(formatDiagnostic).join('\n');
  }

  /** A version by label, id or `@number`; by default the newest that stands for the service. */
  async definition(service: string, version?: string): Promise<StoredDefinition> {
    const { services } = await this.redis.read(this.name);
    const newest = services.find(({ name }) => name === service)?.versions[0];
    if (version === undefined && newest) return newest;
    const history = await this.redis.history(this.name, service);
    if (version === undefined || history.length === 0) throw await this.unknownService(service);
    const row = history.find(({ id, label, number }) =>
      [label, id, `@${number}`].includes(version),
    );
    const definition = row && (await this.redis.definition(this.name, row.id));
    if (definition) return { ...definition, version: row.label };
    throw new Error(`"${service}" has no version "${version}". The history command lists them.`);
  }

  /** The SDL of a service that the gateway reads from a file or polls. */
  async unpublishedSdl(service: string): Promise<string | undefined> {
    if (!this.options.config) return undefined;
    const subgraph = (await this.checker()).subgraphSet.subgraphs.get(service);
    return subgraph?.source === 'registry' ? undefined : subgraph?.versions[0].document;
  }

  async unknownService(service: string): Promise<Error> {
    const names = (await this.registry.read(this.name)).services.map(({ name }) => name);
    const hint = didYouMean(service, names).trim() || 'The subgraphs command lists those it has.';
    return new Error(`Federation "${this.name}" has no service "${service}". ${hint}`);
  }

  private async servedSupergraph(): Promise<Supergraph> {
    const source = this.settings.supergraphFile ? await this.build() : await this.checker();
    const supergraph = 'status' in source ? source.supergraph : source.composed?.supergraph;
    if (supergraph) return supergraph;
    const { services, diagnostics } = 'status' in source ? source.status : source;
    const causes = [
      ...this.unpublishedErrors,
      ...services.flatMap((service) => service.diagnostics),
      ...diagnostics,
    ];
    const lines = new Set(causes.map(formatDiagnostic));
    throw new Error([`Federation "${this.name}" has no schema.`, ...lines].join('\n'));
  }

  private async openChecker(): Promise<SchemaChecker> {
    if (this.settings.supergraphFile && !this.settings.redis) {
      throw new Error(
        'A gateway with a SupergraphFile and no Redis composes nothing, so this command has no services to work on. Give --redis, or use the compose command.',
      );
    }
    const build = this.options.config ? await this.build() : undefined;
    this.unpublishedErrors = (build?.services ?? [])
      .filter(({ source }) => source !== 'registry')
      .flatMap(({ diagnostics }) => diagnostics.filter(({ severity }) => severity === 'error'));
    return openChecker(this.registry, this.config, build?.composed?.subgraphSet);
  }

  /** The graph with the gateway's files and polled services too. */
  private build(): Promise<Build> {
    const { redis, federation: federationName, config: configFile } = this.options;
    return withPolling({ configFile, redis, federationName }, (post) =>
      loadGraph(this.config, this.registry, post),
    );
  }
}
