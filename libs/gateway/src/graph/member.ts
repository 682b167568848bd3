import type { Diagnostic } from '../../../composer/src/index.js';
import type { SchemaDefinition, ServiceVersions } from '../../../registry/src/index.js';
import { hashOf } from './hash.js';
import type { SourceKind } from './served-graph.js';

/** One version of a service's schema as its source gave it, before the gateway's settings apply. */
export interface SchemaVersion extends Partial<Omit<SchemaDefinition, 'name' | 'document'>> {
  readonly document: string;
  /** The registry's digest of the documents. */
  readonly id?: string;
  /** Set when the document came from `_service`. */
  readonly federated?: boolean;
  /** The file that the document was read from. */
  readonly path?: string;
}

/** A service as part of a graph. */
export interface Member {
  readonly name: string;
  readonly source: SourceKind;
  /** Newest first. There are several during a rolling deploy. */
  readonly versions: readonly SchemaVersion[];
  /** The measure of seniority among services that `RemoteSchemas` does not list. */
  readonly since: number;
  /** Differs whenever the source or the versions do. */
  readonly hash: string;
}

export type Members = ReadonlyMap<string, Member>;

/** What a source has to say about one service. */
export type Offer = { readonly name: string; readonly source: SourceKind } & (
  | { readonly kind: 'schema'; readonly member: Member }
  | { readonly kind: 'removed' }
  | { readonly kind: 'broken' | 'missing'; readonly problem: Diagnostic }
);

export function createMember(
  name: string,
  source: SourceKind,
  versions: readonly SchemaVersion[],
  since = 0,
): Member {
  const content = versions.map(({ id, document, extensionDocuments, federated, url, version }) => [
    id ?? [document, extensionDocuments, federated],
    url,
    version,
  ]);
  return { name, source, versions, since, hash: hashOf([name, source, content]) };
}

export const publishedMember = ({ name, versions, since }: ServiceVersions): Member =>
  createMember(name, 'registry', versions, since);

export const offerOf = (member: Member): Offer => ({
  kind: 'schema',
  name: member.name,
  source: member.source,
  member,
});

/** Whether there are members, and every one was taken out of the registry on purpose. */
export function areAllRemoved(members: Members, offers: ReadonlyMap<string, Offer>): boolean {
  const isRemoved = ({ name, source }: Member): boolean =>
    source === 'registry' && offers.get(name)?.kind === 'removed';
  return members.size > 0 && [...members.values()].every(isRemoved);
}

export function byName<Item extends { readonly name: string }>(
  items: Iterable<Item>,
): Map<string, Item> {
  return new Map([...items].map((item) => [item.name, item]));
}
