import {
  isRootType,
  type Element,
  type FieldModel,
  type InputValue,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import { readDependencies } from '../dialects/local.js';
import type { Draft } from '../merge/draft.js';
import type { Member } from '../merge/member.js';
import { allRules, deprecationOf } from '../merge/merge-element.js';
import type { Spot } from '../report.js';
import { commonProfiles } from '../source/read-marks.js';
import {
  allApplied,
  applied,
  textArgument,
  type SourceElement,
  type SourceField,
  type SourceInput,
  type SourceType,
} from '../source/source-schema.js';
import { delegate } from './delegation.js';

/** One extension file, read. Its names are the public ones. */
export interface Extension {
  /** Absent for the gateway's own files. */
  readonly publisher: Member | undefined;
  readonly types: readonly SourceType[];
  readonly spot: (type: SourceType, child?: Pick<SourceElement, 'name' | 'node'>) => Spot;
}

export interface ExtendedField {
  readonly type: TypeModel;
  readonly own: SourceType;
  readonly ownField: SourceField;
}

export function extensionElement(own: SourceElement): Element {
  const { name, description, inaccessible: hidden, profiles } = own;
  return { name, description, deprecation: deprecationOf(own), hidden, profiles };
}

function extensionInput(own: SourceInput): InputValue {
  return { ...extensionElement(own), type: own.type, defaultValue: own.defaultValue };
}

export function isDelegated({ publisher }: Extension, field: SourceField): boolean {
  return (
    applied(field, 'delegate') !== undefined && !publisher?.schema.whitelistEntries.has(field.node!)
  );
}

/** The field that an extension file declares; the merged one, if it only annotates that. */
export function readExtensionField(
  draft: Draft,
  extension: Extension,
  extended: ExtendedField,
): FieldModel | undefined {
  const { type, own, ownField } = extended;
  const spot = extension.spot(own, ownField);
  const known = type.fields.get(ownField.name);
  const declared: FieldModel = {
    ...extensionInput(ownField),
    args: ownField.args.map(extensionInput),
    sources: [],
    access: ownField.access,
  };
  let field: FieldModel | undefined = known;
  if (isDelegated(extension, ownField)) {
    field = delegate(draft, {
      field: declared,
      ownField,
      type,
      publisher: extension.publisher,
      spot,
    });
    const replaced = replacedField(draft, extension, extended);
    if (field && replaced) {
      field.access = allRules([field.access, replaced.access]);
      field.profiles = commonProfiles(field.profiles, replaced.profiles);
    }
  } else if (applied(ownField, 'computed')) {
    field = compute(draft, extended, spot);
  } else if (
    !known &&
    (type.kind === 'interface' || (type.kind === 'input' && type.sources.size === 0))
  ) {
    field = declared;
  } else if (!known) {
    const message = `Nothing serves ${type.name}.${ownField.name}.`;
    const remedy =
      'Add @delegate to say which service does, or @computed and a resolver in the gateway.';
    draft.report.error('EXTENSION_FIELD_UNSERVED', spot, message, remedy);
  }
  if (field) readScopes(draft, field, ownField, spot);
  return field;
}

/** Of the root fields, a service replaces only its own, which may have been prefixed. */
function replacedField(
  draft: Draft,
  { publisher }: Extension,
  { type, ownField }: ExtendedField,
): FieldModel | undefined {
  const { name } = ownField;
  if (!publisher || !isRootType(type.name)) return type.fields.get(name);
  const field = type.fields.get(publisher.rootFieldName(type.name, name));
  return field && isServedBy(draft, field, publisher) ? field : undefined;
}

export function isServedBy(draft: Draft, field: FieldModel, { name }: Member): boolean {
  return [draft.extensionSpots.get(field), ...field.sources].some((one) => one?.subgraph === name);
}

function compute(
  draft: Draft,
  { type, ownField }: ExtendedField,
  spot: Spot,
): FieldModel | undefined {
  const field = type.fields.get(ownField.name);
  const source = field?.sources.find(({ subgraph }) => draft.model.subgraphs.get(subgraph)?.local);
  if (!field || !source) {
    const message = `${type.name}.${ownField.name} is @computed, but the gateway has no resolver for it.`;
    draft.report.warning(
      'COMPUTED_WITHOUT_RESOLVER',
      spot,
      message,
      'Add one; until then the field is left out.',
    );
    return undefined;
  }
  source.external = undefined;
  source.requires = readDependencies(applied(ownField, 'computed')!, spot, draft.report);
  field.sources = [source];
  return field;
}

function readScopes(draft: Draft, field: FieldModel, ownField: SourceField, spot: Spot): void {
  const advice = [
    '@setScope is not valid',
    'Write it as @setScope(name: "tenant", argument: "id").',
  ] as const;
  for (const directive of allApplied(ownField, 'setScope')) {
    draft.report.attempt('INVALID_SCOPE', spot, advice, () => {
      const argument = textArgument(directive, 'argument');
      if (!field.args.some(({ name }) => name === argument))
        throw new Error(`The field has no argument "${argument}".`);
      field.scopes = [...(field.scopes ?? []), { name: textArgument(directive, 'name'), argument }];
    });
  }
}
