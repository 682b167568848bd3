import {
  isRootType,
  listDepth,
  namedType,
  withNamedType,
  type FieldModel,
  type FieldSource,
  type InputValue,
} from '../../../supergraph/src/index.js';
import { commonProfiles } from '../source/read-marks.js';
import type { SourceField } from '../source/source-schema.js';
import { describeEach, spotOf, type Draft, type FieldShare } from './draft.js';
import { allRules, mergeElement } from './merge-element.js';
import { mergeInputs, mergeNullability } from './merge-inputs.js';
import { settleOwnership, type Candidate } from './ownership.js';

/** Merges one field of an object type or an interface. */
export function mergeField(
  draft: Draft,
  typeName: string,
  name: string,
  shares: readonly FieldShare[],
): FieldModel {
  const coordinate = `${typeName}.${name}`;
  const first = shares[0].element;
  // Most fields of a large graph have one owner and no arguments, and then there is nothing to settle.
  if (shares.length === 1 && first.args.length === 0 && !first.override) {
    const source = sourceOf(shares[0]);
    const field = { name, type: source.type, args: [], sources: [source], access: first.access };
    return isBare(first) ? field : mergeElement<FieldModel>(draft, field, shares, coordinate);
  }
  const candidates: Candidate[] = shares.map((share) => ({ share, source: sourceOf(share) }));
  if (shares.length > 1 || first.override) {
    settleOwnership(draft, candidates, { coordinate, isRoot: isRootType(typeName) });
  }
  const serving = candidates.filter(({ source, replaced }) => !source.external && !replaced);
  const deciding = (serving.length > 0 ? serving : candidates).map(({ share }) => share);
  const args = deciding.some(({ element }) => element.args.length > 0)
    ? mergeInputs(draft, deciding, (field) => field.args, { coordinate, what: 'argument' }).map(
        ({ input }) => input,
      )
    : [];
  const field: FieldModel = {
    name,
    type: mergeOutputType(draft, deciding, coordinate),
    args,
    sources: candidates.map(({ source }) => source),
    access: allRules(shares.map(({ element }) => element.access)),
  };
  for (const candidate of candidates) {
    if (args.length > 0) noteArguments(candidate, args);
    if (candidate.source.external && serving.length > 0)
      checkExternal(draft, candidate, field, deciding);
  }
  return mergeElement(draft, field, shares, coordinate);
}

function isBare({ description, applied, ignored, inaccessible, profiles }: SourceField): boolean {
  return (
    applied.length === 0 && description === undefined && !ignored && !inaccessible && !profiles
  );
}

function sourceOf({ member, type, element: field }: FieldShare): FieldSource {
  const source: FieldSource = {
    subgraph: member.name,
    name: field.name,
    type: member.reference(field.type),
  };
  if (type.interfaceObject) source.via = member.typeName(type.name);
  if (field.external) source.external = true;
  if (field.requires) source.requires = member.fieldSet(type, field.requires);
  if (field.filledArguments) source.filledArguments = member.slots(type, field.filledArguments);
  if (field.provides)
    source.provides = member.fieldSet(member.schema.typeOf(field.type), field.provides);
  return source;
}

/** The merged type must hold whatever any subgraph returns: it is the loosest of them. */
function mergeOutputType(draft: Draft, shares: readonly FieldShare[], coordinate: string): string {
  const typeIn = ({ member, element }: FieldShare): string => member.reference(element.type);
  if (shares.length === 1) return typeIn(shares[0]);
  const types = shares.map(typeIn);
  const widest = shares.find((share) =>
    types.every(
      (type) => listDepth(type) === listDepth(share.element.type) && covers(share, namedType(type)),
    ),
  );
  if (!widest) {
    const message = `${coordinate} has types that cannot be merged: ${describeEach(shares, typeIn)}.`;
    const remedy = 'Give it one type, or rename it in one subgraph.';
    draft.report.error('FIELD_TYPE_MISMATCH', spotOf(shares.at(-1)!), message, remedy);
    return types[0];
  }
  const merged = types.reduce((left, right) => mergeNullability(left, right, 'loosest'));
  return withNamedType(merged, namedType(typeIn(widest)));
}

function covers({ member, element }: FieldShare, typeName: string): boolean {
  if (member.typeName(namedType(element.type)) === typeName) return true;
  const own = member.schema.typeOf(element.type);
  if (!own) return false;
  return [...member.schema.types.values()].some(
    ({ name, interfaces }) =>
      member.typeName(name) === typeName &&
      (own.members.includes(name) || interfaces.includes(own.name)),
  );
}

function noteArguments({ share, source }: Candidate, args: readonly InputValue[]): void {
  for (const own of share.element.args) {
    if (own.publicName !== own.name) {
      source.renamedArguments = [...(source.renamedArguments ?? []), [own.publicName, own.name]];
    }
    const merged = args.find(({ name }) => name === own.publicName);
    // A subgraph that has given the field up has no say in its arguments, but its marks still hold.
    if (merged) merged.profiles = commonProfiles(merged.profiles, own.profiles);
    if (merged && (own.ignored || own.inaccessible)) merged.hidden = true;
    if (
      merged?.defaultValue !== undefined &&
      !merged.hidden &&
      merged.defaultValue !== own.defaultValue
    ) {
      source.sentDefaults = [...(source.sentDefaults ?? []), merged.name];
    }
  }
}

function checkExternal(
  draft: Draft,
  { share, source }: Candidate,
  field: FieldModel,
  serving: readonly FieldShare[],
): void {
  if (share.type.placeholder) return;
  const agreed = serving.every(
    ({ member, element }) => member.schema.strict && member.reference(element.type) === field.type,
  );
  const isExact = agreed && share.member.schema.strict;
  const fits = isExact
    ? source.type === field.type
    : listDepth(source.type) === listDepth(field.type) && covers(share, namedType(field.type));
  const missing = field.args.find(
    ({ name, hidden }) => !hidden && !share.element.args.some((own) => own.publicName === name),
  );
  if (!fits) {
    const message = `This @external field has the type ${source.type}, but it is served as ${field.type}.`;
    draft.report.error(
      'EXTERNAL_TYPE_MISMATCH',
      spotOf(share),
      message,
      `Declare it as ${field.type}.`,
    );
  } else if (missing && isExact) {
    const message = `This @external field lacks the argument "${missing.name}".`;
    draft.report.error(
      'EXTERNAL_ARGUMENT_MISSING',
      spotOf(share),
      message,
      'Declare it as its owner does.',
    );
  }
}
