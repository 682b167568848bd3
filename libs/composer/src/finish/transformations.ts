import { assertName, Kind } from 'graphql';
import { didYouMean } from '../../../common/src/index.js';
import { groupBy, isBuiltInScalar } from '../../../supergraph/src/index.js';
import { listed, DiagnosticError, type Report, type SourceLocation } from '../report.js';
import { readApplied } from '../source/read-definitions.js';
import { renameDefaults } from './rename-defaults.js';
import {
  ignore,
  isShown,
  textArgument,
  type Applied,
  type SourceElement,
  type SourceField,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';
import { asOwnRule, isTransformation } from './transformation-rules.js';

class MissingTarget extends Error {}

/** Each applies one rule, and gives the element that it hid, if any. */
type Transformation = (schema: SourceSchema, rule: Applied) => SourceElement | void;

const TRANSFORMATIONS: Readonly<Record<string, Transformation>> = {
  _removeRootTypes(schema) {
    schema.removesRootTypes = schema.ignoresAnything = true;
  },
  _removeType(schema, rule) {
    const type = typeOf(schema, rule);
    schema.ignoresAnything = true;
    if (type.root) for (const field of type.fields.values()) ignore(field, type);
    else ignore(type);
    return type;
  },
  _removeField(schema, rule) {
    const type = typeOf(schema, rule);
    const { name } = fieldOf(type, rule);
    schema.ignoresAnything = true;
    for (const owner of [type, ...(type.kind === 'interface' ? schema.possibleTypes(type) : [])]) {
      const field = owner.fields.get(name);
      if (field) ignore(field, type);
    }
    return type.fields.get(name);
  },
  _renameType(schema, rule) {
    const type = typeOf(schema, rule);
    if (type.root)
      throw new DiagnosticError('A root type keeps its standard name.', 'Remove this rename.');
    type.publicName = newName(rule, 'newTypeName');
  },
  _renameField(schema, rule) {
    for (const field of sameField(schema, rule)) field.publicName = newName(rule, 'newFieldName');
  },
  _renameArgument(schema, rule) {
    const name = textArgument(rule, 'argumentName');
    const args = sameField(schema, rule).flatMap((field) => field.args);
    pick(args, name, `an argument "${name}"`);
    for (const argument of args) {
      if (argument.name === name) argument.publicName = newName(rule, 'newArgumentName');
    }
  },
};

/**
 * Applies the renames and removals on the subgraph's `schema`, and on `extend schema` in its files.
 * A rule names the service's own element, so names can be swapped and reused. Only a name that the
 * service lacks is looked up among the new names.
 */
export function applyTransformations(
  schema: SourceSchema,
  versions: readonly SourceSchema[],
  report: Report,
): void {
  const inFiles = schema.extensionFiles.flatMap(({ source, document }) =>
    document.definitions
      .flatMap((node) => (node.kind === Kind.SCHEMA_EXTENSION ? readApplied(node.directives) : []))
      .map((rule) => ({ rule, source })),
  );
  const inSchema = schema.schemaApplied.map((rule) => ({ rule, source: schema.definition.schema }));
  const rules = [...inSchema, ...inFiles].filter(({ rule }) => isTransformation(rule));
  for (const { rule, source } of rules.sort((a, b) => orderOf(a.rule) - orderOf(b.rule))) {
    const location = { subgraph: schema.name, source, node: rule.node };
    const advice = [`@${rule.name}`, 'Mend its arguments.'] as const;
    report.attempt('INVALID_TRANSFORMATION', location, advice, () => {
      const ownRule = asOwnRule(rule);
      if (!namesLeftOut(schema, versions, ownRule)) applyRule(schema, ownRule, location, report);
    });
  }
  if (rules.length > 0) renameDefaults(schema);
}

/** A rollout leaves out what some version lacks. A rule on that must not pass to whatever took its name. */
function namesLeftOut(
  schema: SourceSchema,
  versions: readonly SourceSchema[],
  { args }: Applied,
): boolean {
  const [typeName, fieldName] = [String(args.typeName), String(args.fieldName)];
  return versions.some(({ types }) => {
    const type =
      types.get(typeName) ?? [...types.values()].find(({ publicName }) => publicName === typeName);
    const kept = type && schema.types.get(type.name);
    return type && (!kept || (type.fields.has(fieldName) && !kept.fields.has(fieldName)));
  });
}

/** Types are renamed first and removals come last, so that a rule may use any new name. */
function orderOf({ name }: Applied): number {
  return name === '_renameType' ? 0 : name.includes('rename') ? 1 : 2;
}

function applyRule(
  schema: SourceSchema,
  rule: Applied,
  location: SourceLocation,
  report: Report,
): void {
  if (!Object.hasOwn(TRANSFORMATIONS, rule.name)) {
    const hint = didYouMean(rule.name, Object.keys(TRANSFORMATIONS));
    throw new DiagnosticError(`There is no such rule.${hint}`, 'Mend its name.');
  }
  const targets: SourceElement[] = [];
  try {
    const hidden = TRANSFORMATIONS[rule.name](schema, rule);
    if (hidden) targets.push(hidden);
  } catch (error) {
    if (!(error instanceof MissingTarget)) throw error;
    // A service may drop what a rule names. `checkRules` finds out whether it was only renamed.
    const message = `@${rule.name} names ${error.message}`;
    report.warning(
      'TRANSFORMATION_UNUSED',
      location,
      message,
      'Mend the name, or remove the rule.',
    );
  }
  if (rule.name !== '_removeType' && rule.name !== '_removeField') return;
  const names = rule.name === '_removeType' ? ['typeName'] : ['typeName', 'fieldName'];
  const path = names.map((name) => textArgument(rule, name));
  schema.rules.push({
    kind: 'ignore',
    path,
    restrictions: { inaccessible: true },
    location,
    targets,
  });
}

function typeOf(schema: SourceSchema, rule: Applied): SourceType {
  const name = textArgument(rule, 'typeName');
  return schema.types.get(name) ?? pick([...schema.types.values()], name, `a type "${name}"`);
}

function fieldOf(type: SourceType, rule: Applied): SourceField {
  const name = textArgument(rule, 'fieldName');
  return pick([...type.fields.values()], name, `a field "${type.name}.${name}"`);
}

function pick<Item extends SourceElement>(
  items: readonly Item[],
  name: string,
  what: string,
): Item {
  const item =
    items.find((one) => one.name === name) ?? items.find((one) => one.publicName === name);
  if (item) return item;
  const hint = didYouMean(
    name,
    items.map((one) => one.name),
  );
  throw new MissingTarget(`${what}, which this schema lacks.${hint}`);
}

function newName(rule: Applied, argument: string): string {
  const name = assertName(textArgument(rule, argument));
  if (name.startsWith('__') || (argument === 'newTypeName' && isBuiltInScalar(name)))
    throw new DiagnosticError(`GraphQL reserves the name "${name}".`, 'Choose another new name.');
  return name;
}

/** A field keeps one name across the interfaces that declare it and all their implementations. */
function sameField(schema: SourceSchema, rule: Applied): SourceField[] {
  const start = typeOf(schema, rule);
  const { name } = fieldOf(start, rule);
  const family = new Set([start]);
  for (const member of family) {
    for (const other of schema.types.values()) {
      const related =
        member.interfaces.includes(other.name) || other.interfaces.includes(member.name);
      if (related && other.fields.has(name)) family.add(other);
    }
  }
  return [...family].map((type) => type.fields.get(name)!);
}

/** A hidden field has no public name, so another may take it. Types are checked once it is known which are exposed. */
export function checkNamesDiffer(schema: SourceSchema, report: Report): void {
  const check = (elements: readonly SourceElement[], type: SourceType): void => {
    if (elements.every(({ name, publicName }) => name === publicName)) return;
    for (const same of groupBy(elements, ({ publicName }) => publicName).values()) {
      if (same.length > 1) reportRenameCollision(same, schema.locate(type, same[0]), report);
    }
  };
  for (const type of schema.types.values()) {
    const fields = [...type.fields.values()].filter(isShown);
    check(fields, type);
    for (const { args } of fields)
      check(
        args.filter(({ dropped }) => !dropped),
        type,
      );
  }
}

export function reportRenameCollision(
  elements: readonly SourceElement[],
  location: SourceLocation,
  report: Report,
): void {
  const message = `${listed(elements.map(({ name }) => name))} would both be called "${elements[0].publicName}".`;
  report.error('RENAME_COLLISION', location, message, 'Choose another new name, or rename both.');
}
