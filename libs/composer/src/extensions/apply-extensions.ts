import {
  emptyType,
  isRootType,
  unique,
  type Element,
  type FieldModel,
  type TypeModel,
  type Work,
} from '../../../supergraph/src/index.js';
import { spotInModel, type Draft } from '../merge/draft.js';
import type { Member } from '../merge/member.js';
import { allRules } from '../merge/merge-element.js';
import { reportCollision } from '../merge/name-types.js';
import type { Spot } from '../report.js';
import { checkReferences, type TypeScope } from '../source/check-references.js';
import { readDefinitions } from '../source/read-definitions.js';
import { commonProfiles, readMarks } from '../source/read-marks.js';
import {
  eachElement,
  type ExtensionFile,
  type SourceElement,
  type SourceType,
} from '../source/source-schema.js';
import { isTransformation } from '../source/transformation-rules.js';
import { didYouMean } from '../suggest.js';
import { extensionElement, readExtensionField, type Extension } from './extension-field.js';
import { aimAtOwnElements, markOwnRootFields } from './own-elements.js';

/** Directives that look like access rules: nothing behind the gateway would enforce them here. */
const ACCESS_DIRECTIVE = /auth|role|scope|permission|policy|guard|acl|secur|private|admin/i;
const ENFORCED: readonly string[] = ['authenticated', 'requiresScopes', 'policy', 'setScope'];

/** Applies extension files: the services' in order of seniority, then the gateway's own. */
export function* applyExtensions(draft: Draft, gatewayFiles: readonly ExtensionFile[]): Work {
  const files = [
    ...[...draft.members.values()].flatMap((publisher) =>
      publisher.schema.extensionFiles.map((file) => ({ file, publisher })),
    ),
    ...gatewayFiles.map((file) => ({ file, publisher: undefined })),
  ];
  const extensions: Extension[] = [];
  for (const { file, publisher } of files) {
    extensions.push(readExtension(draft, file, publisher));
    yield;
  }
  // Any file may use a type that another defines, whatever their order.
  for (const extension of extensions)
    for (const type of extension.types) defineType(draft, extension, type);
  for (const extension of extensions) {
    checkReferences(
      extension.types,
      { types: typesInScope(draft, extension), spot: extension.spot },
      draft.report,
    );
    for (const type of extension.types)
      for (const part of aimAtOwnElements(draft, extension, type))
        extendType(draft, extension, part);
    yield;
  }
  for (const extension of extensions) markOwnRootFields(draft, extension);
}

/** A service's own type that had a root's name is prefixed, and perhaps no type has that name now. */
function typesInScope({ model }: Draft, { publisher }: Extension): TypeScope['types'] {
  const gone = [...(publisher?.prefixedNames.keys() ?? [])].filter(
    ({ publicName }) => !model.types.has(publicName),
  );
  if (gone.length === 0) return model.types;
  return new Map<string, Pick<TypeModel, 'kind'>>([
    ...model.types,
    ...gone.map((type) => [type.publicName, type] as const),
  ]);
}

function readExtension(
  draft: Draft,
  { source, document }: ExtensionFile,
  publisher: Member | undefined,
): Extension {
  const { report } = draft;
  const origin = { subgraph: publisher?.name, source };
  const spot = (type: SourceType, child?: Pick<SourceElement, 'name' | 'node'>): Spot => ({
    ...origin,
    coordinate: child ? `${type.name}.${child.name}` : type.name,
    node: (child ?? type).node,
  });
  const definitions = readDefinitions(document, origin, report);
  for (const rule of publisher ? [] : definitions.schemaApplied.filter(isTransformation)) {
    const message = `@${rule.name} changes the schema of one service, and this file belongs to none.`;
    const remedy = "Move it to that service's settings or extension files.";
    report.error('INVALID_TRANSFORMATION', { ...origin, node: rule.node }, message, remedy);
  }
  const types = [...definitions.types.values()];
  eachElement(types, (element, type, child) => {
    readMarks(element, { type, child, spot: () => spot(type, child) }, report);
    for (const { name } of element.applied) {
      if (ENFORCED.includes(name) || !ACCESS_DIRECTIVE.test(name)) continue;
      const message = `@${name} looks like an access rule, and the gateway does not enforce it.`;
      const remedy =
        'Use @authenticated, @requiresScopes or @policy, or enforce it in the service.';
      report.error('UNENFORCED_ACCESS_DIRECTIVE', spot(type, child), message, remedy);
    }
  });
  return { publisher, types, spot };
}

function defineType(draft: Draft, extension: Extension, own: SourceType): void {
  const name = own.publicName;
  if (draft.model.types.has(name) || (own.extension && !isRootType(name))) return;
  const type = {
    ...emptyType(name, own.kind),
    ...(!isRootType(name) && extensionElement(own)),
    name,
  };
  draft.model.types.set(name, type);
  draft.extensionSpots.set(type, extension.spot(own));
}

function extendType(draft: Draft, extension: Extension, own: SourceType): void {
  const { report, model } = draft;
  const type = model.types.get(own.publicName);
  if (!type) {
    // Its service may simply not have published yet, which must not keep this one out.
    const message = `No service has a type "${own.name}" to extend.${didYouMean(own.name, model.types.keys())}`;
    return report.warning(
      'EXTENDED_TYPE_MISSING',
      extension.spot(own),
      message,
      'Mend the name, or start its service.',
    );
  }
  if (type.kind !== own.kind) {
    const message = `${type.name} is of the kind ${type.kind}, not ${own.kind}.`;
    return report.error(
      'TYPE_KIND_MISMATCH',
      extension.spot(own),
      message,
      'Extend it as what it is.',
    );
  }
  addMarks(type, own);
  const access = allRules([draft.typeAccess.get(type.name), own.access]);
  if (access) draft.typeAccess.set(type.name, access);
  type.interfaces = unique([...type.interfaces, ...own.interfaces]);
  type.members = unique([...type.members, ...own.members]);
  for (const value of own.values) {
    const known = type.values.find(({ name }) => name === value.name);
    if (known) addMarks(known, value);
    else type.values.push(extensionElement(value));
  }
  for (const ownField of own.fields.values()) {
    const known = type.fields.get(ownField.name);
    const field = readExtensionField(draft, extension, { type, own, ownField });
    if (field && field === known) {
      addMarks(field, ownField);
      for (const argument of field.args) {
        const marked = ownField.args.find(({ name }) => name === argument.name);
        if (marked) addMarks(argument, marked);
      }
      field.access = allRules([field.access, ownField.access]);
    } else if (field) {
      draft.extensionSpots.set(field, extension.spot(own, ownField));
      addField(draft, type, field, extension.publisher);
    }
  }
}

function addMarks(element: Element, own: SourceElement): void {
  const marks = extensionElement(own);
  element.description = marks.description ?? element.description;
  element.deprecation = marks.deprecation ?? element.deprecation;
  element.hidden ||= marks.hidden;
  element.profiles = commonProfiles(element.profiles, marks.profiles);
}

/** An extension field replaces its namesake, but no service takes a root field from another. */
function addField(
  draft: Draft,
  type: TypeModel,
  field: FieldModel,
  publisher: Member | undefined,
): void {
  const name = (field.name = publisher?.rootFieldName(type.name, field.name) ?? field.name);
  const rival = type.fields.get(name);
  const rivalSpot = rival && spotInModel(draft, type.name, name, rival.sources[0]?.subgraph);
  const holder = draft.members.get(rivalSpot?.subgraph ?? '');
  if (!rival || !holder || !publisher || holder === publisher || !isRootType(type.name)) {
    type.fields.set(name, field);
    return;
  }
  const keeps = holder.seniority < publisher.seniority;
  const [winner, loser] = keeps ? [rival, field] : [field, rival];
  const [senior, junior] = keeps ? [holder, publisher] : [publisher, holder];
  loser.name = junior.prefixed(name, (taken) => type.fields.has(taken));
  junior.prefixedRootFields.set(`${type.name}.${name}`, loser.name);
  type.fields.set(name, winner).set(loser.name, loser);
  const spot = keeps ? draft.extensionSpots.get(field)! : rivalSpot!;
  reportCollision(draft, spot, {
    name,
    newName: loser.name,
    holder: `a root field of "${senior.name}"`,
  });
}
