import { createHash } from 'node:crypto';
import { namedType, withNamedType, type AccessRule } from '../../../supergraph/src/index.js';
import { commonProfiles, guardsOf } from '../source/access-directives.js';
import {
  applied,
  isShown,
  type Signature,
  type SourceElement,
  type SourceField,
  type SourceInput,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';

export function signatureOf(schema: SourceSchema, type: SourceType): Signature {
  return (type.signature ??= computeSignature(schema, type));
}

/** The fields and enum values that a type shows. An interface shows what its implementations do. */
export function shownChildren(schema: SourceSchema, type: SourceType): SourceElement[] {
  const isInterface = type.kind === 'interface' && schema.ignoresAnything;
  const implementations = isInterface ? schema.possibleTypes(type).filter(isShown) : [];
  return [...type.fields.values(), ...type.values].filter(
    (child) =>
      isShown(child) && implementations.every(({ fields }) => !fields.get(child.name)?.ignored),
  );
}

function computeSignature(schema: SourceSchema, type: SourceType): Signature {
  const references: SourceType[] = [];
  const reference = (ownType: string): string => {
    const target = type.definedInFile
      ? schema.typeKnownAs(namedType(ownType))
      : schema.typeOf(ownType);
    if (target) references.push(target);
    return target ? withNamedType(ownType, target.publicName) : ownType;
  };
  const contracts = type.interfaces.flatMap((name) => schema.types.get(name) ?? []);
  const input = (own: SourceInput): unknown => [
    own.publicName,
    reference(own.type),
    own.defaultValue,
    restrictionsOf(own),
  ];
  const field = (own: SourceField): unknown => {
    const profiles = contracts
      .map(({ fields }) => fields.get(own.name)?.profiles)
      .reduce(commonProfiles, own.profiles);
    const access = guardsOf(schema, type, own.name);
    return [input({ ...own, profiles, access }), byName(own.args.filter(isShown)).map(input)];
  };
  const members = type.members
    .map((name) => schema.types.get(name) ?? { name, publicName: name, applied: [] })
    .filter(isShown);
  const parts = [
    type.kind,
    restrictionsOf(type),
    applied(type, 'oneOf') !== undefined,
    // Another subgraph's objects could not supply those inputs.
    type.hasHiddenInputs && schema.name,
    byName(shownChildren(schema, type)).map((child) =>
      type.kind === 'enum'
        ? [child.publicName, restrictionsOf(child)]
        : field(child as SourceField),
    ),
    byName(members).map(({ name }) => reference(name)),
  ];
  const digest = createHash('sha256').update(JSON.stringify(parts)).digest('base64url');
  return { digest: digest.slice(0, 16), references };
}

function restrictionsOf({ inaccessible = false, profiles, access = [] }: SourceElement): unknown {
  const printRule = ({ kind, anyOf }: AccessRule): string =>
    JSON.stringify([kind, anyOf.map((group) => group.toSorted()).sort()]);
  return [inaccessible, profiles?.toSorted(), access.map(printRule).sort()];
}

function byName<Item extends SourceElement>(elements: readonly Item[]): Item[] {
  return elements.toSorted((left, right) => (left.publicName < right.publicName ? -1 : 1));
}
