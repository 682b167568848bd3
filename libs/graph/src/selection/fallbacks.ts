import { isDeepStrictEqual } from 'node:util';
import type { Diagnostic } from '../../../composer/src/index.js';
import type { GatewaySettings } from '../../../config/src/index.js';
import { areAllRemoved, type SubgraphUpdate } from '../model/subgraph-state.js';
import { errorsOf } from './select-changes.js';
import type { Choice } from './subgraph-selector.js';
import { SubgraphSet } from './subgraph-set.js';

/** A choice, and the updates that it was made from. */
export interface Decision {
  readonly choice: Choice;
  readonly updates: ReadonlyMap<string, SubgraphUpdate>;
}

/** A decision, and what had to be left out of it. */
export interface Round {
  readonly decision: Decision;
  /** Why the extension files as they are now could not be used. */
  readonly fileErrors: readonly Diagnostic[];
  /** Why the newest record of names could not be used. */
  readonly recordErrors?: readonly Diagnostic[];
}

/**
 * Three things in `newest` may differ from what is being served: subgraphs from another replica's
 * last good set, another process's record of names, and edited extension files. If applying the
 * updates to it would drop a served subgraph, this does without as few of the three as it can.
 */
export async function decideWithFallbacks(
  newest: SubgraphSet,
  served: SubgraphSet | undefined,
  decide: (base: SubgraphSet) => Promise<Decision>,
): Promise<Round> {
  const attempt = async (base: SubgraphSet): Promise<[Decision, readonly Diagnostic[]]> => {
    const decision = await decide(base);
    return [decision, regressionsOf(decision, served)];
  };
  const [withAll, errors] = await attempt(newest);
  if (!served || errors.length === 0) return { decision: withAll, fileErrors: [] };

  const own = new SubgraphSet(served.subgraphs.values(), newest.rules, newest.precedent);
  const [withOwnSubgraphs, ownErrors] = await attempt(own);
  if (ownErrors.length === 0) return { decision: withOwnSubgraphs, fileErrors: [] };

  const [withOwnRecord, fileErrors] = await attempt(own.withPrecedent(served.precedent));
  if (fileErrors.length === 0)
    return { decision: withOwnRecord, fileErrors, recordErrors: ownErrors };

  const [withOldFiles, recordErrors] = await attempt(served.withPrecedent(newest.precedent));
  if (recordErrors.length === 0) return { decision: withOldFiles, fileErrors };
  return { decision: await decide(served), fileErrors, recordErrors };
}

/** The errors for which a decision would be worse than what is being served. */
export function regressionsOf(
  { choice, updates }: Decision,
  served: SubgraphSet | undefined,
): readonly Diagnostic[] {
  if (!served || areAllRemoved(served.subgraphs, updates)) return [];
  const { subgraphSet, composition, errorsByRejected } = choice;
  if (!composition.supergraph) return errorsOf(composition);
  const mayDrop = changesAdmission(served.rules.settings, subgraphSet.rules.settings);
  return [...served.subgraphs.values()].flatMap(({ name, source }) => {
    const isRemoved = updates.get(name)?.kind === 'removed';
    // A service taken out of the settings cannot stay: its address and whitelist went with it.
    const isWrong = subgraphSet.subgraphs.has(name)
      ? isRemoved && source !== 'registry'
      : !isRemoved && !mayDrop;
    return isWrong ? (errorsByRejected.get(name) ?? []) : [];
  });
}

/** These settings exist to keep services out, so an edit to them may drop one. */
function changesAdmission(before: GatewaySettings, after: GatewaySettings): boolean {
  return (
    before.registerRootTypes !== after.registerRootTypes ||
    !isDeepStrictEqual(before.allowedHosts, after.allowedHosts)
  );
}
