import { isDeepStrictEqual } from 'node:util';
import { watchFiles, hashOf, messageOf } from '../../../common/src/index.js';
import { loadSupergraph, type Diagnostic } from '../../../composer/src/index.js';
import { readTextFile, type GatewaySettings } from '../../../config/src/index.js';
import { transformsDocument } from '../../../registry/src/index.js';
import { diagnosticFor } from '../model/diagnostics.js';
import type { MergeHooks } from '../model/graph.options.js';
import type { ServiceStatus } from '../model/status.js';
import { contractsOf } from '../selection/composition-rules.js';
import type { Build, SupergraphSource } from './supergraph-source.js';

/** Serves a supergraph that was composed at build time, by this package or by Apollo's or Hive's. */
export class SupergraphFileSource implements SupergraphSource {
  private composed: Build['composed'];
  /** What `composed` was made from. Contracts must change even while the file is broken. */
  private text: string | undefined;
  private diagnostics: readonly Diagnostic[] = [];
  /** The rules that were set when the file last changed. Only our own composer can have applied them. */
  private composedRules: readonly string[] = [];
  private readonly stopWatching: () => void;
  private onChange = (): void => undefined;

  /** Throws a `SettingsError` if the file cannot be read. */
  constructor(
    private readonly path: string,
    private settings: GatewaySettings,
    private readonly merge?: MergeHooks,
  ) {
    this.stopWatching = watchFiles([path], () => this.reread());
    try {
      this.read();
    } catch (error) {
      this.stopWatching();
      throw error;
    }
  }

  load(): Promise<void> {
    return Promise.resolve();
  }

  watch(onChange: () => void): Promise<void> {
    this.onChange = onChange;
    return Promise.resolve();
  }

  build(): Promise<Build> {
    const { settings, composed } = this;
    const diagnostics = [...this.diagnostics, ...this.unappliedRules()];
    const services = [...(composed?.supergraph.subgraphs.values() ?? [])].map(
      ({ name, url }): ServiceStatus => ({
        name,
        source: 'supergraph',
        state: 'live',
        url: settings.remoteSchemas[name]?.url ?? url,
        versions: [],
        diagnostics: [],
      }),
    );
    return Promise.resolve({ settings, composed, services, diagnostics, isComplete: true });
  }

  markServed(): void {
    // A file that fails to load never replaces `composed`, so there is nothing more to keep.
  }

  reconfigure(settings: GatewaySettings): Promise<void> {
    const isChanged = !isDeepStrictEqual(contractsOf(settings), contractsOf(this.settings));
    this.settings = settings;
    if (isChanged && this.text !== undefined) this.compose(this.text);
    return Promise.resolve();
  }

  stop(): Promise<void> {
    this.stopWatching();
    return Promise.resolve();
  }

  private unappliedRules(): Diagnostic[] {
    const isApplied = rulesOf(this.settings).every((rule) => this.composedRules.includes(rule));
    return isApplied || !this.composed ? [] : [diagnosticFor.rulesNotApplied(this.path)];
  }

  private read(): void {
    this.compose(readTextFile(this.path));
  }

  private compose(text: string): void {
    const contracts = contractsOf(this.settings);
    const id = hashOf(contracts ? [text, contracts] : text);
    const options = { ...this.merge, contracts };
    const { supergraph, diagnostics } = loadSupergraph({ name: this.path, text }, options);
    this.diagnostics = diagnostics;
    if (!supergraph || id === this.composed?.id) return;
    if (text !== this.text)
      this.composedRules = isOwnSupergraph(text) ? rulesOf(this.settings) : [];
    this.composed = { id, supergraph };
    this.text = text;
  }

  private reread(): void {
    try {
      this.read();
    } catch (error) {
      this.diagnostics = [diagnosticFor.fileUnreadable(messageOf(error))];
    }
    this.onChange();
  }
}

/** The settings that only composition applies, each as a text to compare. */
function rulesOf({ schemaExtensionFiles, remoteSchemas }: GatewaySettings): string[] {
  const ofServices = Object.entries(remoteSchemas).flatMap(([name, remote]) =>
    [...remote.schemaExtensionFiles, transformsDocument(remote)].flatMap((rule) =>
      rule ? `${name} ${rule}` : [],
    ),
  );
  return [...schemaExtensionFiles, ...ofServices];
}

function isOwnSupergraph(text: string): boolean {
  return text.includes('@nf__supergraph');
}
