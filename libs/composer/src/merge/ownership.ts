import type { FieldSet, FieldSource } from '../../../supergraph/src/index.js';
import { resolveFieldSet } from '../dialects/field-sets.js';
import { listed } from '../report.js';
import type { SourceSchema } from '../source/source-schema.js';
import { spotOf, subgraphsOf, type Draft, type FieldShare } from './draft.js';
import { isPlain } from './name-types.js';

export interface Candidate {
  readonly share: FieldShare;
  readonly source: FieldSource;
  /** It has given the field up, and so has no say in its type and arguments. */
  replaced?: boolean;
}

/** Decides which of the subgraphs that declare a field serve it. */
export function settleOwnership(
  draft: Draft,
  candidates: readonly Candidate[],
  { coordinate, isRoot }: { coordinate: string; isRoot: boolean },
): void {
  if (candidates.every(({ share }) => share.type.kind === 'interface')) return;
  for (const candidate of candidates) {
    if (candidate.share.element.override) applyOverride(draft, candidate, candidates);
    if (candidate.share.type.placeholder) settlePlaceholder(candidate, candidates);
  }
  const owner =
    draft.options.fieldOwners?.[coordinate] ??
    (isRoot ? stitchingEntryPoint(candidates) : undefined);
  if (candidates.some(({ source }) => source.subgraph === owner && !source.external)) {
    for (const { source } of candidates) {
      source.standby = source.subgraph !== owner || undefined;
      source.label = undefined;
    }
  }
  checkSharing(draft, candidates, coordinate);
}

function applyOverride(draft: Draft, taker: Candidate, candidates: readonly Candidate[]): void {
  const { from, label } = taker.share.element.override!;
  const giver = candidates.find((other) => other !== taker && other.source.subgraph === from);
  const spot = spotOf(taker.share);
  if (!giver) {
    const message = `@override names "${from}", which does not have this field.`;
    draft.report.warning(
      'OVERRIDE_UNUSED',
      spot,
      message,
      'Remove @override once the move is done.',
    );
  } else if (giver.share.element.override) {
    const message = `"${from}" also marks this field with @override.`;
    draft.report.error(
      'OVERRIDE_SOURCE_HAS_OVERRIDE',
      spot,
      message,
      'Keep @override in one subgraph only.',
    );
  } else if (giver.source.requires || giver.source.provides) {
    const message = `The field has @requires or @provides in "${from}", so it cannot be taken over.`;
    draft.report.error(
      'OVERRIDE_COLLISION_WITH_ANOTHER_DIRECTIVE',
      spot,
      message,
      'Remove that directive first.',
    );
  } else if (label !== undefined && !giver.source.external) {
    taker.source.label = { name: label, on: true };
    giver.source.label = { name: label, on: false };
  } else if (!giver.source.external) {
    giver.source.standby = giver.replaced = true;
  }
}

/** The gateway's stand-in for a type serves its computed fields, and its key when it returns one. */
function settlePlaceholder(own: Candidate, candidates: readonly Candidate[]): void {
  const others = candidates.filter((other) => other !== own);
  if (own.share.element.computed) {
    for (const other of others) other.source.standby = other.replaced = true;
    return;
  }
  const isInKey = ({ share }: Candidate): boolean =>
    share.type.keys.some((key) => key.some(({ name }) => name === share.element.name));
  own.source.external = !others.some(isInKey) || undefined;
}

/** In stitching, a root field that several locations have goes to the last of them. */
function stitchingEntryPoint(candidates: readonly Candidate[]): string | undefined {
  const allStitch = candidates.every(({ share }) => share.member.schema.dialect === 'stitching');
  return allStitch ? candidates.at(-1)!.source.subgraph : undefined;
}

function checkSharing(draft: Draft, candidates: readonly Candidate[], coordinate: string): void {
  const serving = candidates
    .filter(({ share, source }) => {
      if (
        isPlain(share) ||
        share.type.kind === 'interface' ||
        source.standby ||
        source.label?.on === false
      )
        return false;
      return !source.external || isProvided(share);
    })
    .map(({ share }) => share);
  const unmarked = serving.filter(
    ({ member, element }) => member.schema.strict && !element.shareable && !element.external,
  );
  if (serving.length < 2 || unmarked.length === 0) return;
  draft.report.error(
    'INVALID_FIELD_SHARING',
    spotOf(unmarked.at(-1)!),
    `${coordinate} is served by ${listed(subgraphsOf(serving))}, but is not @shareable in ${listed(subgraphsOf(unmarked))}.`,
    'Mark it @shareable wherever it is served, or move it with @override.',
  );
}

function isProvided({ member: { schema }, element }: FieldShare): boolean {
  if (!schema.usedDirectives.has('provides')) return false;
  return [...schema.fields()].some(
    ([, { provides, type }]) => provides && selects(schema, type, provides, element),
  );
}

function selects(
  schema: SourceSchema,
  type: string,
  set: FieldSet,
  wanted: FieldShare['element'],
): boolean {
  return resolveFieldSet(schema, schema.typeOf(type)!, set).some(({ field }) => field === wanted);
}
