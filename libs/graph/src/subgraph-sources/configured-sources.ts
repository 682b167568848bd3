import { watchFiles, messageOf } from '../../../common/src/index.js';
import type { Diagnostic } from '../../../composer/src/index.js';
import { readTextFile, type GatewaySettings } from '../../../config/src/index.js';
import { diagnosticFor } from '../model/diagnostics.js';
import type { GraphConfig } from '../model/graph.options.js';
import { createSubgraphState, updateOf, type SubgraphUpdate } from '../model/subgraph-state.js';
import { CompositionRules } from '../selection/composition-rules.js';
import { PolledService, type PollingTools } from './polled-service.js';

export interface SourceTools extends PollingTools {
  readonly options: GraphConfig['options'];
  /** Whether a remote schema without a file or `Poll` comes from publications. */
  readonly usesRegistry: boolean;
}

/** What one version of the settings names: schema files, polled services and extension files. */
export class ConfiguredSources {
  /** As the extension files were when they could last be read. */
  rules: CompositionRules;
  /** Why they cannot be read now. */
  rulesError: Diagnostic | undefined;
  private readonly schemaFiles = new Map<string, string>();
  private readonly polled: PolledService[] = [];
  private fileUpdates: SubgraphUpdate[];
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
      this.rules = new CompositionRules(settings, tools.options);
      this.fileUpdates = [...this.schemaFiles].map(([name, path]) => readSchemaFile(name, path));
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  get updates(): SubgraphUpdate[] {
    return [...this.fileUpdates, ...this.polled.map(({ update }) => update)];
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
      this.rules = new CompositionRules(this.settings, this.tools.options);
      this.rulesError = undefined;
    } catch (error) {
      this.rulesError = diagnosticFor.fileUnreadable(messageOf(error));
    }
    this.onChange();
  }

  private rereadSchemas(): void {
    this.fileUpdates = [...this.schemaFiles].map(([name, path]): SubgraphUpdate => {
      try {
        return readSchemaFile(name, path);
      } catch (error) {
        const diagnostic = diagnosticFor.unreadable(name, messageOf(error));
        return { kind: 'missing', name, source: 'file', diagnostic };
      }
    });
    this.onChange();
  }
}

function readSchemaFile(name: string, path: string): SubgraphUpdate {
  return updateOf(createSubgraphState(name, 'file', [{ document: readTextFile(path), path }]));
}
