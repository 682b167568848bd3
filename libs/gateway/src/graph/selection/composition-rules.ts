import {
  Composer,
  intersectVersions,
  type ComposeOptions,
  type Diagnostic,
  type SourceText,
  type SubgraphDefinition,
} from '../../../../composer/src/index.js';
import {
  readTextFile,
  type GatewaySettings,
  type RemoteSchemaSettings,
} from '../../../../config/src/index.js';
import { normaliseSdl, transformsDocument } from '../../../../registry/src/index.js';
import { isAllowedAddress } from '../addresses/address.js';
import type { MergeHooks } from '../graph.options.js';
import { hashOf } from '../hash.js';
import type { Member, SchemaVersion } from '../member.js';
import { messageOf, problems } from '../problems.js';

/** What the gateway's settings add to one service. */
type Face = Pick<SubgraphDefinition, 'url' | 'stitch' | 'extensions'>;

/** A member as the composer takes it. With a problem it must not be composed. */
export interface Translation {
  readonly definition: SubgraphDefinition;
  /** Of what shapes the schema: neither the address nor file names. */
  readonly hash: string;
  readonly problem?: Diagnostic;
}

/** The gateway's say in composition, with its extension files as they were at construction. */
export class CompositionRules {
  readonly options: ComposeOptions;
  readonly composer: Composer;
  /** Of the options that shape the schema. */
  readonly hash: string;
  private readonly faces: ReadonlyMap<string, Face>;
  private readonly ranks: ReadonlyMap<string, number>;
  private readonly translations = new WeakMap<Member['versions'], Translation>();

  /** Throws a `SettingsError` if an extension file cannot be read. */
  constructor(
    readonly settings: GatewaySettings,
    merge: MergeHooks = {},
  ) {
    const { registerRootTypes: whitelistsOnly, onConflict, idFieldName, fieldOwners } = settings;
    const extensions = settings.schemaExtensionFiles.map(readSource);
    const choices = { whitelistsOnly, onConflict, idFieldName, fieldOwners };
    this.options = { ...merge, ...choices, extensions };
    this.composer = new Composer(this.options);
    this.hash = hashOf([choices, textsOf(extensions)]);

    const remotes = Object.entries(settings.remoteSchemas);
    this.faces = new Map(remotes.map(([name, remote]) => [name, readFace(name, remote)]));
    this.ranks = new Map(remotes.map(([name], index) => [name, index]));
  }

  /** The gateway's own resolvers, the order of `RemoteSchemas`, first publication, then name. */
  readonly bySeniority = (a: Member, b: Member): number =>
    this.rankOf(a) - this.rankOf(b) || a.since - b.since || (a.name < b.name ? -1 : 1);

  translate(member: Member): Translation {
    let translation = this.translations.get(member.versions);
    if (!translation) {
      translation = this.applyFace(member);
      this.translations.set(member.versions, translation);
    }
    return translation;
  }

  private rankOf({ name, source }: Member): number {
    return source === 'local' ? -1 : (this.ranks.get(name) ?? this.ranks.size);
  }

  private applyFace(member: Member): Translation {
    const { name } = member;
    const face = this.faces.get(name) ?? {};
    const versions = member.versions.map((version) => definitionOf(member, version));
    let [given] = versions;
    let problem: Diagnostic | undefined;
    try {
      if (versions.length > 1) given = intersectVersions(versions);
    } catch (error) {
      problem = problems.versionsConflict(name, messageOf(error));
    }

    const url = face.url ?? versions.find((version) => version.url)?.url;
    const { allowedHosts } = this.settings;
    if (url && !face.url && allowedHosts && !isAllowedAddress(url, allowedHosts)) {
      problem = problems.hostNotAllowed(name, url);
    }
    const extensions = [...(given.extensions ?? []), ...(face.extensions ?? [])];
    const definition = { ...given, url, extensions, stitch: face.stitch };
    const shape = [
      name,
      textsOf([given.schema, ...extensions]),
      face.stitch ?? [],
      given.federated,
    ];
    return { definition, hash: hashOf(shape), problem };
  }
}

function definitionOf({ name, source }: Member, version: SchemaVersion): SubgraphDefinition {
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

function readFace(name: string, remote: RemoteSchemaSettings): Face {
  const extensions = remote.schemaExtensionFiles.map(readSource);
  const transforms = transformsDocument(remote);
  if (transforms) extensions.push(sourceOf(`RemoteSchemas.${name}`, transforms));
  return { url: remote.url, stitch: remote.stitch, extensions };
}

const sourceOf = (name: string, text: string): SourceText => ({ name, text: normaliseSdl(text) });

const readSource = (path: string): SourceText => sourceOf(path, readTextFile(path));

const textsOf = (sources: readonly SourceText[]): string[] => sources.map(({ text }) => text);
