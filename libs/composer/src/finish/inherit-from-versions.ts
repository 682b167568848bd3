import { allRules, isRestricted, restrict } from '../source/access-directives.js';
import {
  fieldKnownAs,
  type SourceElement,
  type SourceField,
  type SourceSchema,
  type SourceType,
  type TypeExtension,
} from '../source/source-schema.js';
import { addedFields } from './bind-extensions.js';

/**
 * During a rollout, whatever one version hides or guards is hidden or guarded. The elements are
 * matched by the service's own names, since versions may rename them differently.
 */
export function inheritFromVersions(schema: SourceSchema, versions: readonly SourceSchema[]): void {
  if (versions.length === 0) return;
  dropRulesOfLostFields(schema, versions);
  for (const version of versions) inheritFromVersion(schema, version);
  for (const extension of versions.flatMap(({ extensions }) => extensions))
    keepComposedRules(schema, extension);
}

function inheritFromVersion(schema: SourceSchema, version: SourceSchema): void {
  schema.ignoresAnything ||= version.ignoresAnything;
  for (const type of schema.types.values()) {
    const other = counterpartIn(version, type);
    if (other) inheritType(schema, type, other);
    if (other) inheritFromLostInterfaces(schema, type, version, other);
  }
  for (const extension of schema.extensions) {
    for (const other of version.extensions) {
      if (ownNameOf(other) === ownNameOf(extension)) inheritExtension(extension, other);
    }
  }
}

/** A file's rule on a field of its own that the rollout leaves out must not pass to another subgraph's. */
function dropRulesOfLostFields(schema: SourceSchema, versions: readonly SourceSchema[]): void {
  for (const extension of schema.extensions) {
    const { base, written, annotated } = extension;
    const wereOwn = versions
      .flatMap(({ extensions }) => extensions)
      .filter((other) => ownNameOf(other) === ownNameOf(extension))
      .flatMap((other) => [...other.annotated].flatMap(([{ name }, own]) => (own ? [name] : [])));
    const isOwn = (name: string): boolean =>
      (base !== undefined && fieldKnownAs(base, name) !== undefined) ||
      addedFields(schema, written).some((field) => field.name === name);
    for (const field of annotated.keys())
      if (wereOwn.includes(field.name) && !isOwn(field.name)) annotated.delete(field);
  }
}

function inheritType(schema: SourceSchema, type: SourceType, other: SourceType): void {
  inherit(type, other);
  inheritEach(type.values, other.values);
  for (const field of type.fields.values()) {
    const otherField = other.fields.get(field.name);
    if (!otherField) continue;
    inheritField(field, otherField);
    // Under a whitelist, the entries that all versions have decide.
    if (!(type.root && schema.removesRootTypes)) field.dropped ||= otherField.dropped;
    field.entryAccess = allRules([field.entryAccess, otherField.entryAccess]);
  }
}

/** The rollout leaves out an interface, or its field, that only one version has. Its rules still hold. */
function inheritFromLostInterfaces(
  schema: SourceSchema,
  type: SourceType,
  version: SourceSchema,
  other: SourceType,
): void {
  for (const contract of other.interfaces.flatMap((name) => version.types.get(name) ?? [])) {
    const kept = type.interfaces.includes(contract.name)
      ? schema.types.get(contract.name)
      : undefined;
    for (const field of type.fields.values()) {
      if (kept?.fields.has(field.name)) continue;
      const { profiles, tags, access } = contract.fields.get(field.name) ?? {};
      restrict(field, {
        profiles,
        tags,
        access: allRules([access, kept ? undefined : contract.access]),
      });
    }
  }
}

function inheritExtension({ written, base }: TypeExtension, other: TypeExtension): void {
  if (base === written) {
    inherit(written, other.written);
    inheritEach(written.values, other.written.values);
  }
  for (const field of written.fields.values()) {
    const otherField = other.written.fields.get(field.name);
    if (otherField) inheritField(field, otherField);
  }
}

/** Rules on other services' elements have no own element to be carried by. */
function keepComposedRules(schema: SourceSchema, extension: TypeExtension): void {
  const { written, base } = extension;
  if (base === written) return;
  const own = base && counterpartIn(schema, base);
  if (base && !own) return;
  const fields = [...extension.annotated]
    .filter(([field, bound]) => !bound && [field, ...field.args].some(isRestricted))
    .map(([field]) => field);
  const values = written.values.filter(isRestricted);
  if (fields.length + values.length === 0 && (base || !isRestricted(written))) return;
  schema.extensions.push({
    ...extension,
    written: { ...written, interfaces: [], members: [], values },
    base: own,
    added: [],
    annotated: new Map(fields.map((field) => [field, undefined])),
  });
}

/** Versions may name a root type differently. */
function counterpartIn({ roots, types }: SourceSchema, type: SourceType): SourceType | undefined {
  if (!type.root) return types.get(type.name);
  return Object.values(roots).find(({ publicName }) => publicName === type.publicName);
}

function ownNameOf({ base, written }: TypeExtension): string {
  return (base?.root ? written : (base ?? written)).name;
}

function inheritField(field: SourceField, other: SourceField): void {
  inherit(field, other);
  inheritEach(field.args, other.args);
}

function inheritEach(elements: readonly SourceElement[], others: readonly SourceElement[]): void {
  for (const element of elements) {
    const other = others.find(({ name }) => name === element.name);
    if (other) inherit(element, other);
  }
}

function inherit(element: SourceElement, other: SourceElement): void {
  restrict(element, other);
  element.ignored ||= other.ignored;
  element.inaccessible ||= other.inaccessible;
}
