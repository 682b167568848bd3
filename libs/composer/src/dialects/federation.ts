import { isAbstract, isComposite, type FieldSet } from '../../../supergraph/src/index.js';
import type { Report } from '../report.js';
import type { Link } from '../source/links.js';
import {
  allApplied,
  applied,
  optionalText,
  textArgument,
  type Applied,
  type SourceField,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';
import { readContexts } from './contexts.js';
import { checkFederation, checkLink, isVersionOne } from './federation-rules.js';
import { addKey, externalsOf, parseSomeFields, resolveFieldSet } from './field-sets.js';

const FIELD_SET_REMEDY = 'Select fields of this subgraph, as in "id maker { id }".';

/** Apollo Federation 1, or 2 where the schema links it. */
export function readFederation(schema: SourceSchema, link: Link | undefined, report: Report): void {
  schema.strict = link !== undefined;
  if (link) checkLink(schema, link, report);
  schema.keptDirectives.add('tag');
  for (const { name, args } of schema.schemaApplied) {
    if (name === 'composeDirective') schema.keptDirectives.add(String(args.name).replace('@', ''));
  }
  const usedExternals = readOwnership(schema, report);
  for (const type of schema.types.values()) {
    for (const key of readKeys(schema, type, usedExternals, report)) {
      const via = type.interfaceObject ? type.name : undefined;
      type.lookups.push({ subgraph: schema.name, via, key, many: true });
    }
  }
  if (schema.usedDirectives.has('requires') || schema.usedDirectives.has('provides')) {
    for (const [type, field] of schema.fields()) {
      field.requires = readInputs('requires', { schema, type, field, usedExternals }, report);
      field.provides = readInputs('provides', { schema, type, field, usedExternals }, report);
    }
  }
  if (schema.usedDirectives.has('fromContext') && !isVersionOne(schema))
    readContexts(schema, usedExternals, report);
  if (isVersionOne(schema)) pardonExternals(schema, usedExternals);
  checkFederation(schema, usedExternals, report);
}

function pardonExternals(schema: SourceSchema, usedExternals: ReadonlySet<SourceField>): void {
  for (const [type, field] of schema.fields()) {
    if (!field.external || type.kind !== 'object') continue;
    if (!applied(field, 'external')) field.externalPardon = 'marked on its type';
    else if (!usedExternals.has(field)) field.externalPardon = 'unused';
  }
}

/** Federation 1 also took a list of names. */
function fieldSetOf(directive: Applied): FieldSet {
  const { fields } = directive.args;
  return parseSomeFields(
    Array.isArray(fields) ? fields.join(' ') : textArgument(directive, 'fields'),
  );
}

/** Reads who serves each field. Returns the set in which to note the external fields in use. */
export function readOwnership(schema: SourceSchema, report: Report): Set<SourceField> {
  for (const type of schema.types.values()) {
    type.extension ||= applied(type, 'extends') !== undefined;
    type.interfaceObject = applied(type, 'interfaceObject') !== undefined;
    const allExternal = applied(type, 'external') !== undefined;
    const allShareable = applied(type, 'shareable') !== undefined;
    for (const field of type.fields.values()) {
      field.external = allExternal || applied(field, 'external') !== undefined;
      field.shareable ||= allShareable || applied(field, 'shareable') !== undefined;
      const override = applied(field, 'override');
      if (!override) continue;
      const advice = [
        '@override cannot be read',
        'Write it as @override(from: "subgraph").',
      ] as const;
      field.override = report.attempt(
        'INVALID_GRAPHQL',
        schema.locate(type, field),
        advice,
        () => ({
          from: textArgument(override, 'from'),
          label: optionalText(override, 'label'),
        }),
      );
    }
  }
  return new Set();
}

/** Records the type's keys, and returns those by which the subgraph can look it up. */
export function readKeys(
  schema: SourceSchema,
  type: SourceType,
  usedExternals: Set<SourceField>,
  report: Report,
): FieldSet[] {
  return allApplied(type, 'key').flatMap((directive) => {
    const advice = [`A @key of ${type.name} is not valid`, FIELD_SET_REMEDY] as const;
    const key = report.attempt('KEY_INVALID_FIELDS', schema.locate(type), advice, () => {
      const set = fieldSetOf(directive);
      for (const { field } of addKey(schema, type, set)) {
        if (field.args.length > 0 && schema.dialect !== 'composite')
          throw new Error(`"${field.name}" takes arguments.`);
        const result = schema.typeOf(field.type);
        if (schema.strict && result && isAbstract(result)) {
          throw new Error(`"${field.name}" returns an interface or a union.`);
        }
        usedExternals.add(field);
        // Federation 1 wants the key of an extension marked external, though the subgraph serves it.
        if (type.extension || isVersionOne(schema)) field.external = false;
      }
      return set;
    });
    return key && directive.args.resolvable !== false ? [key] : [];
  });
}

interface FieldContext {
  readonly schema: SourceSchema;
  readonly type: SourceType;
  readonly field: SourceField;
  readonly usedExternals: Set<SourceField>;
}

export function readInputs(
  name: 'requires' | 'provides',
  { schema, type, field, usedExternals }: FieldContext,
  report: Report,
): FieldSet | undefined {
  const directive = applied(field, name);
  if (!directive) return undefined;
  const advice = [
    `The @${name} of ${type.name}.${field.name} is not valid`,
    FIELD_SET_REMEDY,
  ] as const;
  const location = schema.locate(type, field);
  return report.attempt(`${name.toUpperCase()}_INVALID_FIELDS`, location, advice, () => {
    const set = fieldSetOf(directive);
    const target = name === 'requires' ? type : schema.typeOf(field.type);
    if (!isComposite(target) && isVersionOne(schema)) return undefined;
    if (!isComposite(target)) throw new Error('The field returns no object.');
    // Federation 1 did not insist that a required field be declared; composing checks that it exists.
    const declared = set.filter(
      (one) => schema.strict || name === 'provides' || type.fields.has(one.name),
    );
    for (const selected of resolveFieldSet(schema, target!, declared)) {
      for (const external of externalsOf(schema, selected)) usedExternals.add(external);
      const isLocalLeaf = [selected, ...selected.parents].every(
        (one) => externalsOf(schema, one).length === 0,
      );
      if (
        schema.strict &&
        !selected.selection.selections &&
        isLocalLeaf &&
        !usedExternals.has(selected.field)
      ) {
        report.error(
          `${name.toUpperCase()}_FIELDS_MISSING_EXTERNAL`,
          location,
          `@${name} names ${selected.owner.name}.${selected.field.name}, which this subgraph already serves.`,
          `Mark that field @external, or take it out of @${name}.`,
        );
      }
    }
    return set;
  });
}
