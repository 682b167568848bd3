import { assertName, Kind } from 'graphql';
import { groupBy, isBuiltInScalar } from '../../../supergraph/src/index.js';
import { listed, Problem, type Report } from '../report.js';
import { didYouMean } from '../suggest.js';
import { readApplied } from './read-definitions.js';
import { renameDefaults } from './rename-defaults.js';
import {
  textArgument,
  type Applied,
  type SourceElement,
  type SourceField,
  type SourceSchema,
  type SourceType,
} from './source-schema.js';
import { asOwnRule, isTransformation } from './transformation-rules.js';
import { applyWhitelist } from './whitelist.js';

class MissingTarget extends Error {}

const TRANSFORMATIONS: Readonly<Record<string, (schema: SourceSchema, rule: Applied) => void>> = {
  _removeRootTypes(schema) {
    schema.removesRootTypes = schema.ignoresAnything = true;
  },
  _removeType(schema, rule) {
    const type = typeOf(schema, rule);
    schema.ignoresAnything = true;
    if (type.root) dropFields(type);
    else type.ignored = true;
  },
  _removeField(schema, rule) {
    const type = typeOf(schema, rule);
    const { name } = fieldOf(type, rule);
    schema.ignoresAnything = true;
    for (const owner of [type, ...(type.kind === 'interface' ? schema.possibleTypes(type) : [])]) {
      const field = owner.fields.get(name);
      if (field) field[type.root ? 'dropped' : 'ignored'] = true;
    }
  },
  _renameType(schema, rule) {
    // The current name comes first here, so that renames can chain.
    const current = [...schema.types.values()].find(
      ({ publicName }) => publicName === rule.args.typeName,
    );
    const type = current ?? typeOf(schema, rule);
    if (type.root) throw new Problem('A root type keeps its standard name.', 'Remove this rename.');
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

/** Applies the renames and removals on the subgraph's `schema`, and on `extend schema` in its files. */
export function applyTransformations(schema: SourceSchema, report: Report): void {
  const inFiles = schema.extensionFiles.flatMap(({ source, document }) =>
    document.definitions
      .flatMap((node) => (node.kind === Kind.SCHEMA_EXTENSION ? readApplied(node.directives) : []))
      .map((rule) => ({ rule, source })),
  );
  const inSchema = schema.schemaApplied.map((rule) => ({ rule, source: schema.definition.schema }));
  const rules = [...inSchema, ...inFiles].filter(({ rule }) => isTransformation(rule));
  for (const { rule, source } of rules) {
    const spot = { subgraph: schema.name, source, node: rule.node };
    report.attempt('INVALID_TRANSFORMATION', spot, [`@${rule.name}`, 'Mend its arguments.'], () => {
      try {
        applyRule(schema, asOwnRule(rule));
      } catch (error) {
        if (!(error instanceof MissingTarget)) throw error;
        // A service may drop what a rule names, and must not be set aside for that.
        const message = `@${rule.name} names ${error.message}`;
        report.warning(
          'TRANSFORMATION_UNUSED',
          spot,
          message,
          'Mend the name, or remove the rule.',
        );
      }
    });
  }
  if (rules.length === 0) return;
  renameDefaults(schema);
  if (schema.removesRootTypes) applyWhitelist(schema);
  checkNamesDiffer(schema, report);
  for (const root of Object.values(schema.roots)) leaveBrokenInterfaces(schema, root);
}

function applyRule(schema: SourceSchema, rule: Applied): void {
  if (Object.hasOwn(TRANSFORMATIONS, rule.name)) return TRANSFORMATIONS[rule.name](schema, rule);
  const hint = didYouMean(rule.name, Object.keys(TRANSFORMATIONS));
  throw new Problem(`There is no such rule.${hint}`, 'Mend its name.');
}

function dropFields(type: SourceType): void {
  for (const field of type.fields.values()) field.dropped = true;
}

/** A root type no longer implements an interface whose fields it has lost. */
function leaveBrokenInterfaces(schema: SourceSchema, root: SourceType): void {
  const kept = root.interfaces.filter((name) =>
    [...(schema.types.get(name)?.fields.keys() ?? [])].every(
      (field) => !root.fields.get(field)?.dropped,
    ),
  );
  root.interfaces.splice(0, Infinity, ...kept);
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
    throw new Problem(`GraphQL reserves the name "${name}".`, 'Choose another new name.');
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

function checkNamesDiffer(schema: SourceSchema, report: Report): void {
  const check = (elements: Iterable<SourceElement>, type?: SourceType): void => {
    const merged = [...elements].filter((element) => !element.dropped);
    for (const [name, same] of groupBy(merged, (element) => element.publicName)) {
      if (same.length < 2 || same.every((element) => element.name === name || 'root' in element))
        continue;
      const message = `${listed(same.map((element) => element.name))} would both be called "${name}".`;
      const spot = type ? schema.spot(type, same[0]) : schema.spot(same[0]);
      report.error('RENAME_COLLISION', spot, message, 'Choose another new name, or rename both.');
    }
  };
  check(schema.types.values());
  for (const type of schema.types.values()) {
    check(type.fields.values(), type);
    for (const field of type.fields.values()) if (field.args.length > 1) check(field.args, type);
  }
}
