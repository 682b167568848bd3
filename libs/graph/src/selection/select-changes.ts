import type { Composition, Diagnostic } from '../../../composer/src/index.js';

/** Composes the last good set with the changes of these services applied. */
export type ComposeChanges = (changes: ReadonlySet<string>) => Promise<Composition>;

export interface Selection {
  readonly accepted: ReadonlySet<string>;
  /** Of the accepted changes. It has no supergraph if nothing composes, not even the old set. */
  readonly composition: Composition;
  readonly errorsByRejected: ReadonlyMap<string, readonly Diagnostic[]>;
}

type Progress = Pick<Selection, 'accepted' | 'composition'>;

/** There are exponentially many groups, so a round tries only this many besides single changes. */
const MAX_GROUPS = 24;

export const errorsOf = ({ diagnostics }: Composition): Diagnostic[] =>
  diagnostics.filter(({ severity }) => severity === 'error');

/**
 * Finds as many changes as compose together. All are tried at once first, as that is the common
 * case and lets a type move between services; then those that were left out, by precedence.
 * `compose` is asked for the same set more than once, and should remember its results.
 */
export async function selectChanges(
  changes: readonly string[],
  compose: ComposeChanges,
): Promise<Selection> {
  const leftOutOf = ({ accepted }: Progress): string[] =>
    changes.filter((name) => !accepted.has(name));

  const first = await withoutBlamed(new Set(), changes, compose);
  let best = first.composition.supergraph
    ? first
    : { accepted: new Set<string>(), composition: await compose(new Set()) };
  for (let next; (next = await extend(best, leftOutOf(best), compose));) best = next;

  const errorsByRejected = new Map<string, Diagnostic[]>();
  if (!best.composition.supergraph) {
    return { ...best, composition: await compose(new Set(changes)), errorsByRejected };
  }
  for (const name of leftOutOf(best)) {
    errorsByRejected.set(name, errorsOf(await compose(new Set([...best.accepted, name]))));
  }
  return { ...best, errorsByRejected };
}

/** Adds the candidates, less those that the errors blame, until it composes or none is blamed. */
async function withoutBlamed(
  kept: ReadonlySet<string>,
  candidates: readonly string[],
  compose: ComposeChanges,
): Promise<Progress> {
  const accepted = new Set([...kept, ...candidates]);
  const composition = await compose(accepted);
  const blamed = new Set(errorsOf(composition).map(({ subgraph }) => subgraph));
  const innocent = candidates.filter((name) => !blamed.has(name));
  return innocent.length === candidates.length
    ? { accepted, composition }
    : withoutBlamed(kept, innocent, compose);
}

/** A selection that composes with more changes than `current`, if one can be found. */
async function extend(
  current: Progress,
  leftOut: readonly string[],
  compose: ComposeChanges,
): Promise<Progress | undefined> {
  let best = current;
  for (const name of leftOut) {
    const accepted = new Set([...best.accepted, name]);
    const composition = await compose(accepted);
    if (composition.supergraph) best = { accepted, composition };
  }
  if (best !== current) return best;

  let groupsLeft = MAX_GROUPS;
  for (const group of groupsOf(leftOut)) {
    if (groupsLeft-- === 0) break;
    const next = await withoutBlamed(current.accepted, group, compose);
    if (next.composition.supergraph && next.accepted.size > current.accepted.size) return next;
  }
  return undefined;
}

/** Some changes compose only together. The groups to try: all but one, then every pair. */
function* groupsOf(names: readonly string[]): Generator<string[]> {
  if (names.length > 3) {
    for (const name of names.toReversed()) yield names.filter((other) => other !== name);
  }
  for (const [index, name] of names.entries()) {
    for (const other of names.slice(index + 1)) yield [name, other];
  }
}
