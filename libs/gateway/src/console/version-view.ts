import type { SourceText } from '../../../composer/src/index.js';
import { maskUrl } from '../../../config/src/index.js';
import type { VersionView } from '../../../console/src/index.js';
import type { SubgraphState } from '../../../graph/src/index.js';
import {
  releaseKey,
  releaseOf,
  rowOf,
  type ChangelogEntry,
  type PublishedService,
  type StoredDefinition,
  type Version,
} from '../../../registry/src/index.js';

/** A service's history, with what is published and what this gateway serves marked in it. */
export function versionsOf(
  history: readonly Version[],
  published: PublishedService | undefined,
  subgraph: SubgraphState | undefined,
): VersionView[] {
  const rowsOf = (versions: SubgraphState['versions'] = []): (Version | undefined)[] =>
    versions.map(({ id = '', ...rest }) => rowOf(history.toReversed(), releaseOf({ id, ...rest })));
  const [served, pending] = [rowsOf(subgraph?.versions), rowsOf(published?.versions)];
  const stateOf = (row: Version): VersionView['state'] => {
    if (row.rolledBack) return 'rolled-back';
    if (served.includes(row)) return 'live';
    if (pending.includes(row)) return 'set-aside';
    return row.active ? 'earlier' : 'deactivated';
  };
  return history.map((row) => ({
    ...row,
    url: row.url && maskUrl(row.url),
    state: stateOf(row),
    instances: published?.instances[releaseKey(row)] ?? 0,
  }));
}

/** The ids of the definition that went and the one that came. A rollout has several in force. */
export function sidesOf({
  before,
  after,
}: Pick<ChangelogEntry, 'before' | 'after'>): (string | undefined)[] {
  return [
    before.find((id) => !after.includes(id)) ?? before.at(0),
    after.find((id) => !before.includes(id)) ?? after.at(0),
  ];
}

export function storedFilesOf(definition: StoredDefinition): SourceText[] {
  const { document, extensionDocuments, extensionNames = [] } = definition;
  const extensions = extensionDocuments.map((text, index) => ({
    name: extensionNames[index] ?? `extension-${index + 1}.graphql`,
    text,
  }));
  return [{ name: 'schema.graphql', text: document }, ...extensions];
}
