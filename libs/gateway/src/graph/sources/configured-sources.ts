import type { Diagnostic } from '../../../../composer/src/index.js';
import { readTextFile, type GatewaySettings } from '../../../../config/src/index.js';
import { watchFiles } from '../../settings/watch-files.js';
import type { GraphOptions } from '../graph.options.js';
import { createMember, offerOf, type Offer } from '../member.js';
import { messageOf, problems } from '../problems.js';
import { CompositionRules } from '../selection/composition-rules.js';
import { PolledService, type PollingTools } from './polled-service.js';

export interface SourceTools extends PollingTools {
  readonly options: GraphOptions;
  /** Whether a remote schema without a file or `Poll` comes from publications. */
  readonly usesRegistry: boolean;
}

/** What one version of the settings names: schema files, polled services and extension files. */
export class ConfiguredSources {
  /** As the extension files were when they could last be read. */
  rules: CompositionRules;
  /** Why they cannot be read now. */
  rulesProblem: Diagnostic | undefined;
  private readonly schemaFiles = new Map<string, string>();
  private readonly polled: PolledService[] = [];
  private fileOffers: Offer[];
  private readonly stopWatchingFiles: readonly (() => void)[];
  private onChange = (): void => undefined;

  /** Throws a `SettingsError` if a file cannot be read. */
  constructor(
    readonly settings: GatewaySettings,
    private readonly tools: SourceTools,
  ) {
    const extensionFiles = [...settings.schemaExtensionFiles];
    for (const [name, remote] of Object.entries(settings.remoteSchemas)) {
      extensionFiles.push(...remote.schemaExtensionFiles);
      if (remote.schemaFile) this.schemaFiles.set(name, remote.schemaFile);
      else if (remote.poll || !tools.usesRegistry) {
        this.polled.push(new PolledService(name, settings, tools));
      }
    }
    this.stopWatchingFiles = [
      watchFiles(extensionFiles, () => this.rereadRules()),
      watchFiles([...this.schemaFiles.values()], () => this.rereadSchemas()),
    ];
    try {
      this.rules = new CompositionRules(settings, tools.options.merge);
      this.fileOffers = [...this.schemaFiles].map(([name, path]) => readSchemaFile(name, path));
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  get offers(): Offer[] {
    return [...this.fileOffers, ...this.polled.map(({ offer }) => offer)];
  }

  /** Polls each service once. */
  async load(): Promise<void> {
    await Promise.all(this.polled.map((service) => service.load()));
  }

  /** Keeps up with every source, and resolves when each service has been polled once. */
  async watch(onChange: () => void): Promise<void> {
    this.onChange = onChange;
    await Promise.all(this.polled.map((service) => service.watch(onChange)));
  }

  stop(): void {
    for (const stop of this.stopWatchingFiles) stop();
    for (const service of this.polled) service.stop();
  }

  private rereadRules(): void {
    try {
      this.rules = new CompositionRules(this.settings, this.tools.options.merge);
      this.rulesProblem = undefined;
    } catch (error) {
      this.rulesProblem = problems.fileUnreadable(messageOf(error));
    }
    this.onChange();
  }

  private rereadSchemas(): void {
    this.fileOffers = [...this.schemaFiles].map(([name, path]): Offer => {
      try {
        return readSchemaFile(name, path);
      } catch (error) {
        const problem = problems.unreadable(name, messageOf(error));
        return { kind: 'missing', name, source: 'file', problem };
      }
    });
    this.onChange();
  }
}

function readSchemaFile(name: string, path: string): Offer {
  return offerOf(createMember(name, 'file', [{ document: readTextFile(path), path }]));
}
