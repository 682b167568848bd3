import { stripIgnoredCharacters } from 'graphql';
import { isTextList } from '../../../common/src/index.js';
import type { SchemaDefinition, StoredDefinition } from '../model/types.js';
import { RegistryError } from '../model/registry.error.js';
import { normaliseSdl } from '../sdl/normalise-sdl.js';
import { FORMAT } from '../store/keys.js';
import { assertKnownFormat, digest, parseObject } from '../store/stamp.js';

/** The value under HotChocolate's key: a service's newest publication. */
export interface Published {
  readonly definition: StoredDefinition;
  /** Published by a running instance, so the leases decide which versions are served. */
  readonly leased: boolean;
  /** The stored value, if another kind of program wrote it. */
  readonly foreignText?: string;
}

/** Gives a definition its id. */
export function identify(definition: SchemaDefinition): StoredDefinition {
  const documents = [definition.document, ...definition.extensionDocuments];
  return { ...definition, id: digest([definition.name, ...documents.map(withoutLayout)]) };
}

function withoutLayout(sdl: string): string {
  try {
    return stripIgnoredCharacters(normaliseSdl(sdl));
  } catch {
    // Broken SDL is stored too, for gateways to report.
    return sdl;
  }
}

export function assertPublishable(definition: SchemaDefinition, maxBytes: number): void {
  const { name, version } = definition;
  if (!/^\w[\w.-]{0,199}$/.test(name)) {
    throw new RegistryError(
      'INVALID_INPUT',
      `${JSON.stringify(name)} cannot name a service. Use up to 200 letters, digits, "_", "-" and ".".`,
    );
  }
  if (version !== undefined && !/^\P{Cc}{1,100}$/u.test(version)) {
    throw new RegistryError(
      'INVALID_INPUT',
      `The version label of "${name}" must be 1 to 100 printable characters.`,
    );
  }
  const bytes = Buffer.byteLength(encode({ ...definition, id: digest('') }, true));
  if (bytes > maxBytes) {
    throw new RegistryError(
      'TOO_LARGE',
      `The definition of "${name}" takes ${bytes} bytes, and the limit is ${maxBytes}. Split the service, or raise the limit on definitions.`,
    );
  }
}

/** HotChocolate's three properties, then ours, which its reader ignores. */
export function encode(definition: StoredDefinition, leased = false): string {
  return JSON.stringify({
    Name: definition.name,
    Document: definition.document,
    ExtensionDocuments: definition.extensionDocuments,
    Format: FORMAT,
    ExtensionNames: definition.extensionNames,
    Url: definition.url,
    Version: definition.version,
    Lease: leased ? definition.id : undefined,
  });
}

export const textOf = ({ definition, leased, foreignText }: Published): string =>
  foreignText ?? encode(definition, leased);

export function decode(text: string, key: string): Published {
  const malformed = (cause: string): RegistryError =>
    new RegistryError('UNREADABLE', `${key} is not a definition: ${cause}. Publish it again.`);

  const json = parseObject(text.replace(/^\uFEFF/, ''));
  if (!json) throw malformed('it is not a JSON object');
  assertKnownFormat(json.Format, key);
  const { Name: name, Document: document } = json;
  const extensionDocuments = json.ExtensionDocuments ?? [];
  if (typeof name !== 'string' || name === '') throw malformed('"Name" is not a name');
  if (typeof document !== 'string') throw malformed('"Document" is not a string');
  if (!isTextList(extensionDocuments)) {
    throw malformed('"ExtensionDocuments" is not a list of strings');
  }
  const definition = identify({
    name,
    document,
    extensionDocuments,
    extensionNames: isTextList(json.ExtensionNames) ? json.ExtensionNames : undefined,
    url: optionalText(json.Url),
    version: optionalText(json.Version),
  });
  // A copy of our value with edited documents is somebody else's publication.
  const leased = json.Lease === definition.id;
  const isOurs = leased || (json.Format !== undefined && json.Lease === undefined);
  return isOurs ? { definition, leased } : { definition, leased, foreignText: text };
}

function optionalText(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}
