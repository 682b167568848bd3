import { isComposite, type FieldSet, type FieldSource } from '../../../supergraph/src/index.js';
import { resolveFieldSet } from '../dialects/field-sets.js';
import { listed } from '../report.js';
import type { SourceSchema } from '../source/source-schema.js';
import {
  isPlain,
  locationOf,
  subgraphsOf,
  type CompositionContext,
  type SubgraphField,
} from '../context/composition-context.js';
import { entryOf } from '../name-record.js';

export interface Candidate {
  readonly definition: SubgraphField;
  readonly source: FieldSource;
  /** It has given the field up, and so has no say in its type and arguments. */
  replaced?: boolean;
}

/** Decides which of the subgraphs that declare a field serve it. */
export function settleOwnership(
  context: CompositionContext,
  candidates: readonly Candidate[],
  { coordinate, isRoot }: { coordinate: string; isRoot: boolean },
): void {
  if (candidates.every(({ definition }) => definition.type.kind === 'interface')) return;
  for (const candidate of candidates) {
    if (candidate.definition.element.override) applyOverride(context, candidate, candidates);
    if (candidate.definition.type.placeholder) settlePlaceholder(candidate, candidates);
  }
  const incumbents = isRoot ? incumbentsOf(context, candidates, coordinate) : [];
  const owner =
    context.options.fieldOwners?.[coordinate] ??
    (isRoot ? stitchingEntryPoint(candidates, incumbents) : undefined);
  const hasOwner = candidates.some(
    ({ definition: { subgraph, type, element }, source }) =>
      source.subgraph === owner && !source.external && subgraph.shows(type, element),
  );
  if (hasOwner) {
    for (const { source } of candidates) {
      source.standby = source.subgraph !== owner || undefined;
      source.label = undefined;
    }
  }
  checkSharing(context, candidates, coordinate);
  if (hasOwner || incumbents.length === 0) return;
  for (const candidate of candidates) {
    if (!incumbents.includes(candidate) && !mayShare(candidate)) candidate.source.standby = true;
  }
}

/** Those that resolved a root field in the last composition, unless `@override` now decides. */
function incumbentsOf(
  { precedent: { record } }: CompositionContext,
  candidates: readonly Candidate[],
  coordinate: string,
): Candidate[] {
  if (!record || candidates.some(({ definition }) => definition.element.override)) return [];
  const { owners = [], resolvedBy = owners } = entryOf(record, coordinate) ?? {};
  return candidates.filter(
    ({ source }) => resolvedBy.includes(source.subgraph) && !source.external,
  );
}

/** It says that it gives the same value, or it is the only way to its part of a type without keys. */
function mayShare({ definition: { subgraph, element } }: Candidate): boolean {
  const result = subgraph.schema.typeOf(element.type);
  return element.shareable === true || (isComposite(result) && result!.lookups.length === 0);
}

function applyOverride(
  context: CompositionContext,
  taker: Candidate,
  candidates: readonly Candidate[],
): void {
  const { from, label } = taker.definition.element.override!;
  // A subgraph that hides the field takes it from nobody.
  if (taker.source.standby) return;
  const giver = candidates.find((other) => other !== taker && other.source.subgraph === from);
  const location = locationOf(taker.definition);
  if (!giver) {
    // A supergraph file leaves out the field of the subgraph that has given it up.
    if (taker.definition.subgraph.schema.definition.extracted) return;
    const message = `@override names "${from}", which does not have this field.`;
    context.report.warning(
      'OVERRIDE_UNUSED',
      location,
      message,
      'Remove @override once the move is done.',
    );
  } else if (giver.definition.element.override) {
    const message = `"${from}" also marks this field with @override.`;
    context.report.error(
      'OVERRIDE_SOURCE_HAS_OVERRIDE',
      location,
      message,
      'Keep @override in one subgraph only.',
    );
  } else if (giver.source.requires || giver.source.provides) {
    const message = `The field has @requires or @provides in "${from}", so it cannot be taken over.`;
    context.report.error(
      'OVERRIDE_COLLISION_WITH_ANOTHER_DIRECTIVE',
      location,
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
  if (own.definition.element.computed) {
    for (const other of others) other.source.standby = other.replaced = true;
    return;
  }
  const isInKey = ({ definition }: Candidate): boolean =>
    definition.type.keys.some((key) => key.some(({ name }) => name === definition.element.name));
  own.source.external = !others.some(isInKey) || undefined;
}

/** In stitching, a root field that several locations have goes to the last, unless another has it. */
function stitchingEntryPoint(
  candidates: readonly Candidate[],
  incumbents: readonly Candidate[],
): string | undefined {
  const allStitch = candidates.every(
    ({ definition }) => definition.subgraph.schema.dialect === 'stitching',
  );
  return allStitch ? (incumbents.at(-1) ?? candidates.at(-1)!).source.subgraph : undefined;
}

function checkSharing(
  context: CompositionContext,
  candidates: readonly Candidate[],
  coordinate: string,
): void {
  const serving = candidates
    .filter(({ definition, source }) => {
      if (
        isPlain(definition) ||
        definition.type.kind === 'interface' ||
        source.standby ||
        source.label?.on === false
      )
        return false;
      return !source.external || isProvided(definition);
    })
    .map(({ definition }) => definition);
  const unmarked = serving.filter(
    ({ subgraph, element }) => subgraph.schema.strict && !element.shareable && !element.external,
  );
  if (serving.length < 2 || unmarked.length === 0) return;
  context.report.error(
    'INVALID_FIELD_SHARING',
    locationOf(unmarked.at(-1)!),
    `${coordinate} is served by ${listed(subgraphsOf(serving))}, but is not @shareable in ${listed(subgraphsOf(unmarked))}.`,
    'Mark it @shareable wherever it is served, or move it with @override.',
  );
}

function isProvided({ subgraph: { schema }, element }: SubgraphField): boolean {
  if (!schema.usedDirectives.has('provides')) return false;
  return [...schema.fields()].some(
    ([, { provides, type }]) => provides && selects(schema, type, provides, element),
  );
}

function selects(
  schema: SourceSchema,
  type: string,
  set: FieldSet,
  wanted: SubgraphField['element'],
): boolean {
  return resolveFieldSet(schema, schema.typeOf(type)!, set).some(({ field }) => field === wanted);
}
