import { isRootType } from '../../../supergraph/src/index.js';
import type { Draft } from '../merge/draft.js';
import { allRules } from '../merge/merge-element.js';
import { commonProfiles } from '../source/read-marks.js';
import { applied, type SourceField, type SourceType } from '../source/source-schema.js';
import { isDelegated, isServedBy, type Extension } from './extension-field.js';

/*
 * A file extends whatever has the name that it gives. But the marks in it are meant for its own
 * service's elements, also where those share a root type, or have lost their name to another's.
 */

/** A type of an extension file, in parts that each name what they apply to. */
export function aimAtOwnElements(
  draft: Draft,
  extension: Extension,
  own: SourceType,
): SourceType[] {
  const { publisher } = extension;
  if (!publisher) return [own];
  const addsField = (field: SourceField): boolean =>
    isDelegated(extension, field) || applied(field, 'computed') !== undefined;
  const withFields = (fields: readonly SourceField[]): SourceType => ({
    ...own,
    fields: new Map(fields.map((field) => [field.name, field])),
  });
  const fields = [...own.fields.values()];

  if (isRootType(own.publicName)) {
    const aimed = fields.map((field) =>
      addsField(field)
        ? field
        : { ...field, name: publisher.rootFieldName(own.publicName, field.name) },
    );
    return [unmarked(withFields(aimed))];
  }
  const [, publicName] =
    [...publisher.prefixedNames].find(
      ([type]) => type.publicName === own.publicName && !type.ignored,
    ) ?? [];
  const prefixed = draft.model.types.get(publicName ?? '');
  if (prefixed?.kind !== own.kind) return [own];
  const marked = fields.filter((field) => !addsField(field) && prefixed.fields.has(field.name));
  const values = own.values.filter(({ name }) =>
    prefixed.values.some((value) => value.name === name),
  );
  const others = fields.filter((field) => !marked.includes(field));
  const addsAnything = others.length + own.interfaces.length + own.members.length > 0;
  return [
    { ...withFields(marked), publicName: prefixed.name, values, interfaces: [], members: [] },
    ...(addsAnything ? [unmarked(withFields(others.map((field) => withMarksOf(own, field))))] : []),
  ];
}

function unmarked(type: SourceType): SourceType {
  return { ...type, access: undefined, profiles: undefined, inaccessible: false };
}

function withMarksOf(type: SourceType, field: SourceField): SourceField {
  return {
    ...field,
    access: allRules([field.access, type.access]),
    profiles: commonProfiles(field.profiles, type.profiles),
    inaccessible: field.inaccessible ?? type.inaccessible,
  };
}

/** Gives the marks on a root type in a service's file to the root fields of that service. */
export function markOwnRootFields(draft: Draft, { publisher, types }: Extension): void {
  for (const { publicName, access, profiles, inaccessible } of publisher ? types : []) {
    if (!isRootType(publicName) || !(access ?? profiles ?? inaccessible)) continue;
    for (const field of draft.model.types.get(publicName)!.fields.values()) {
      if (!isServedBy(draft, field, publisher!)) continue;
      field.access = allRules([field.access, access]);
      field.profiles = commonProfiles(field.profiles, profiles);
      field.hidden ||= inaccessible;
    }
  }
}
