import { formatDiagnostic } from '../../../composer/src/index.js';
import {
  didYouMean,
  type GatewaySettings,
  loadGatewaySettings,
} from '../../../config/src/index.js';
import type { Build } from '../../../gateway/src/index.js';
import { type GraphReview, openRegistry, openReview } from '../../../gateway/src/review.js';
import { identify, type Registry, type StoredDefinition } from '../../../registry/src/index.js';
import type { Supergraph } from '../../../supergraph/src/index.js';

export interface FederationOptions {
  readonly redis?: string;
  readonly federation?: string;
  readonly config?: string;
}

export interface Change<Result> {
  readonly result: Result;
  readonly before: GraphReview;
  readonly after: GraphReview;
}

/** The federation that a command works on, seen as a gateway sees it. */
export class Federation {
  readonly name: string;
  readonly settings: GatewaySettings;
  readonly registry: Registry;
  private reviewing?: Promise<GraphReview>;

  constructor(private readonly options: FederationOptions) {
    const { redis, federation: federationName, config: file = false } = options;
    if (!file && !(redis && federationName)) {
      throw new Error("Give --redis and --federation, or a gateway's settings with --config.");
    }
    this.settings = loadGatewaySettings({ file, options: { redis, federationName } });
    this.name = this.settings.federationName;
    this.registry = openRegistry({ current: this.settings, options: {} });
  }

  /** For commands that would otherwise work on an empty registry in their own memory. */
  get redis(): Registry {
    if (this.settings.redis) return this.registry;
    throw new Error('This command needs Redis, and the settings name none. Give --redis.');
  }

  /** The federation as it was when it was last read. */
  review(): Promise<GraphReview> {
    return (this.reviewing ??= this.openReview());
  }

  /** Brings `review` up to date. */
  async reviewAgain(): Promise<GraphReview> {
    const earlier = await this.review();
    return (this.reviewing = earlier.next(await this.redis.read(this.name)));
  }

  /** Makes a change and reviews the result, which is the last good set until a gateway saves one. */
  async change<Result>(write: (registry: Registry) => Promise<Result>): Promise<Change<Result>> {
    const { redis } = this;
    const before = await this.review();
    const result = await write(redis);
    const after = await this.reviewAgain();
    const services = [...after.lineup.members.values()]
      .filter(({ source }) => source === 'registry')
      .map(({ name, since, versions }) => ({
        name,
        since,
        versions: versions.map((version) => identify({ extensionDocuments: [], ...version, name })),
      }));
    await redis.saveLastGood(this.name, services, { provisional: true });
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

  /** A version by label or id; by default the newest that stands for the service. */
  async definition(service: string, version?: string): Promise<StoredDefinition> {
    const { services } = await this.redis.read(this.name);
    const newest = services.find(({ name }) => name === service)?.versions[0];
    if (version === undefined && newest) return newest;
    const history = await this.redis.history(this.name, service);
    if (version === undefined || history.length === 0) throw await this.unknownService(service);
    const row = history.find(({ id, label }) => version === label || version === id);
    const definition = row && (await this.redis.definition(this.name, row.id));
    if (definition) return { ...definition, version: row.label };
    throw new Error(`"${service}" has no version "${version}". The history command lists them.`);
  }

  /** The SDL of a service that the gateway reads from a file or polls. */
  async unpublishedSdl(service: string): Promise<string | undefined> {
    if (!this.options.config) return undefined;
    const member = (await this.review()).lineup.members.get(service);
    return member?.source === 'registry' ? undefined : member?.versions[0].document;
  }

  async unknownService(service: string): Promise<Error> {
    const names = (await this.registry.read(this.name)).services.map(({ name }) => name);
    const hint = didYouMean(service, names).trim() || 'The subgraphs command lists those it has.';
    return new Error(`Federation "${this.name}" has no service "${service}". ${hint}`);
  }

  private async servedSupergraph(): Promise<Supergraph> {
    const source = this.settings.supergraphFile ? await this.build() : await this.review();
    const supergraph = 'status' in source ? source.supergraph : source.composed?.supergraph;
    if (supergraph) return supergraph;
    const { services, diagnostics } = 'status' in source ? source.status : source;
    const causes = [...services.flatMap((service) => service.diagnostics), ...diagnostics];
    const lines = new Set(causes.map(formatDiagnostic));
    throw new Error([`Federation "${this.name}" has no schema.`, ...lines].join('\n'));
  }

  private async openReview(): Promise<GraphReview> {
    if (this.settings.supergraphFile && !this.settings.redis) {
      throw new Error(
        'A gateway with a SupergraphFile and no Redis composes nothing, so this command has no services to work on. Give --redis, or use the compose command.',
      );
    }
    const build = this.options.config ? await this.build() : undefined;
    return openReview(
      this.registry,
      { current: this.settings, options: {} },
      build?.composed?.lineup,
    );
  }

  /** Reading a gateway's other sources takes the whole gateway, which is slow to load. */
  private async build(): Promise<Build> {
    const { GatewaySettingsHost, loadGraph } = await import('../../../gateway/src/index.js');
    const { redis, federation: federationName, config: configFile } = this.options;
    return loadGraph(new GatewaySettingsHost({ configFile, redis, federationName }), this.registry);
  }
}
