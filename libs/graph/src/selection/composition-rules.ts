import { hashOf, messageOf } from '../../../common/src/index.js';
import {
  Composer,
  intersectVersions,
  type ComposeOptions,
  type Diagnostic,
  type SourceText,
  type SubgraphDefinition,
} from '../../../composer/src/index.js';
import {
  readTextFile,
  type GatewaySettings,
  type RemoteSchemaSettings,
} from '../../../config/src/index.js';
import { normaliseSdl, transformsDocument } from '../../../registry/src/index.js';
import { isAllowedAddress } from '../addresses/address.js';
import { diagnosticFor } from '../model/diagnostics.js';
import type { GraphConfig } from '../model/graph.options.js';
import type { SubgraphState, SchemaVersion } from '../model/subgraph-state.js';

/** What the gateway's settings add to one service. */
type Transforms = Pick<SubgraphDefinition, 'url' | 'stitch' | 'dialect' | 'extensions'>;

/** A subgraph as the composer takes it. With a diagnostic it must not be composed. */
export interface Translation {
  readonly definition: SubgraphDefinition;
  /** Of what shapes the schema: neither the address nor file names. */
  readonly hash: string;
  readonly diagnostic?: Diagnostic;
}

/** What the gateway's settings add to composition. Its extension files are read once, here. */
export class CompositionRules {
  readonly options: ComposeOptions;
  readonly composer: Composer;
  /** Of the options that shape the schema. */
  readonly hash: string;
  private readonly transformsByName: ReadonlyMap<string, Transforms>;
  private readonly ranks: ReadonlyMap<string, number>;
  private readonly translations = new WeakMap<SubgraphState['versions'], Translation>();

  /** Throws a `SettingsError` if an extension file cannot be read. */
  constructor(
    readonly settings: GatewaySettings,
    { merge, context, hasDefaultSettings }: GraphConfig['options'] = {},
  ) {
    const { registerRootTypes: whitelistsOnly, onConflict, idFieldName, fieldOwners } = settings;
    const extensions = settings.schemaExtensionFiles.map(readSource);
    const choices = {
      whitelistsOnly,
      onConflict,
      idFieldName,
      fieldOwners,
      contracts: contractsOf(settings),
    };
    const contextData = hasDefaultSettings
      ? undefined
      : { required: requiredContextOf(settings), hasOtherSource: context !== undefined };
    this.options = { ...merge, ...choices, extensions, contextData };
    this.composer = new Composer(this.options);
    this.hash = hashOf([choices, textsOf(extensions)]);

    const remotes = Object.entries(settings.remoteSchemas);
    this.transformsByName = new Map(
      remotes.map(([name, remote]) => [name, readTransforms(name, remote)]),
    );
    this.ranks = new Map(remotes.map(([name], index) => [name, index]));
  }

  /** The gateway's own resolvers, the order of `RemoteSchemas`, first publication, then name. */
  readonly byPrecedence = (a: SubgraphState, b: SubgraphState): number =>
    this.rankOf(a) - this.rankOf(b) || a.since - b.since || (a.name < b.name ? -1 : 1);

  translate(subgraph: SubgraphState): Translation {
    let translation = this.translations.get(subgraph.versions);
    if (!translation) {
      translation = this.applyTransforms(subgraph);
      this.translations.set(subgraph.versions, translation);
    }
    return translation;
  }

  private rankOf({ name, source }: SubgraphState): number {
    return source === 'local' ? -1 : (this.ranks.get(name) ?? this.ranks.size);
  }

  private applyTransforms(subgraph: SubgraphState): Translation {
    const { name } = subgraph;
    const transforms = this.transformsByName.get(name) ?? {};
    // Releases that differ only in code have one definition.
    const versions = subgraph.versions
      .filter(
        ({ id }, index, all) => id === undefined || all.findIndex((it) => it.id === id) === index,
      )
      .map((version) => definitionOf(subgraph, version));
    const [newest] = versions;
    const gatewayFiles = transforms.extensions ?? [];
    let given: SubgraphDefinition = {
      ...newest,
      extensions: [...(newest.extensions ?? []), ...gatewayFiles],
    };
    let diagnostic: Diagnostic | undefined;
    try {
      if (versions.length > 1) given = intersectVersions(versions, gatewayFiles);
    } catch (error) {
      diagnostic = diagnosticFor.versionsConflict(name, messageOf(error));
    }

    const url = transforms.url ?? subgraph.versions.find((version) => version.url)?.url;
    const { allowedHosts } = this.settings;
    if (url && !transforms.url && allowedHosts && !isAllowedAddress(url, allowedHosts)) {
      diagnostic = diagnosticFor.hostNotAllowed(name, url);
    }
    const definition = { ...given, url, stitch: transforms.stitch, dialect: transforms.dialect };
    const shape = [
      name,
      documentsOf(given),
      transforms.stitch ?? [],
      given.federated,
      ...(transforms.dialect ? [transforms.dialect] : []),
      ...(versions.length > 1 ? versions.map(documentsOf) : []),
    ];
    return { definition, hash: hashOf(shape), diagnostic };
  }
}

function definitionOf({ name, source }: SubgraphState, version: SchemaVersion): SubgraphDefinition {
  const { document, extensionDocuments = [], extensionNames, path, url, federated } = version;
  const extensionName = (index: number): string =>
    `${name}/${extensionNames?.[index] ?? `extension-${index + 1}.graphql`}`;
  return {
    name,
    url,
    federated,
    local: source === 'local',
    schema: sourceOf(path ?? `${name}/schema.graphql`, document),
    extensions: extensionDocuments.map((text, index) => sourceOf(extensionName(index), text)),
  };
}

function readTransforms(name: string, remote: RemoteSchemaSettings): Transforms {
  const extensions = remote.schemaExtensionFiles.map(readSource);
  const document = transformsDocument(remote);
  if (document) extensions.push(sourceOf(`RemoteSchemas.${name}`, document));
  return { url: remote.url, stitch: remote.stitch, dialect: remote.dialect, extensions };
}

/** Undefined for none, so that a schema's id is the same as in a release without contracts. */
export function contractsOf({ visibility }: GatewaySettings): ComposeOptions['contracts'] {
  return Object.keys(visibility.contracts).length > 0 ? visibility.contracts : undefined;
}

function requiredContextOf({ contextData }: GatewaySettings): Record<string, boolean | undefined> {
  return Object.fromEntries(
    Object.entries(contextData).map(([name, { required }]) => [name, required]),
  );
}

const documentsOf = ({ schema, extensions = [] }: SubgraphDefinition): string[] =>
  textsOf([schema, ...extensions]);

const sourceOf = (name: string, text: string): SourceText => ({ name, text: normaliseSdl(text) });

const readSource = (path: string): SourceText => sourceOf(path, readTextFile(path));

const textsOf = (sources: readonly SourceText[]): string[] => sources.map(({ text }) => text);
