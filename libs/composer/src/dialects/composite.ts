import {
  isComposite,
  isRequired,
  listDepth,
  type CallSegment,
  type TemplateEntry,
  type ValueTemplate,
} from '../../../supergraph/src/index.js';
import { DiagnosticError, type Report } from '../report.js';
import {
  applied,
  textArgument,
  type SourceField,
  type SourceInput,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';
import { fitSegment, fitVariable } from '../templates/fit-template.js';
import { parseSelectionMap } from '../templates/selection-map.js';
import { fieldsOf } from '../templates/template-fields.js';
import { readInputs, readKeys, readOwnership } from './federation.js';
import { addLookupKey } from './field-sets.js';

const MAX_KEY_ALTERNATIVES = 32;

/** The Composite Schemas specification, as Fusion speaks it. */
export function readComposite(schema: SourceSchema, report: Report): void {
  schema.strict = true;
  const usedExternals = readOwnership(schema, report);
  for (const type of schema.types.values()) {
    readKeys(schema, type, usedExternals, report);
    type.dropped ||= applied(type, 'internal') !== undefined;
  }
  for (const [type, field] of schema.fields()) {
    field.dropped ||= applied(field, 'internal') !== undefined;
    field.provides = readInputs('provides', { schema, type, field, usedExternals }, report);
    const advice = [
      'A @require is not valid',
      'Write it as @require(field: "size.weight").',
    ] as const;
    report.attempt('INVALID_REQUIRE', schema.locate(type, field), advice, () =>
      readRequirements(schema, field),
    );
  }
  const query = schema.roots.query;
  if (query) readLookups(schema, query, [], new Set([query]), report);
}

function readRequirements(schema: SourceSchema, field: SourceField): void {
  const filled = field.args.filter((argument) => applied(argument, 'require'));
  if (filled.length === 0) return;
  field.filledArguments = filled.map((argument) => {
    argument.dropped = true;
    const map = textArgument(applied(argument, 'require')!, 'field');
    return fitVariable(schema, argument, parseSelectionMap(map), false);
  });
  field.requires = field.filledArguments.flatMap(({ value }) => fieldsOf(value));
}

/** Fusion 14 also takes a field whose arguments all have `@is` for one. */
export function isLookup(field: SourceField): boolean {
  return (
    applied(field, 'lookup') !== undefined ||
    (field.args.length > 0 && field.args.every((argument) => applied(argument, 'is')))
  );
}

/** Lookups sit on the query type, or below it through fields without arguments. */
function readLookups(
  schema: SourceSchema,
  type: SourceType,
  path: readonly CallSegment[],
  visited: Set<SourceType>,
  report: Report,
): void {
  const below: [SourceField, SourceType][] = [];
  for (const field of type.fields.values()) {
    const result = schema.typeOf(field.type);
    if (isLookup(field)) {
      // Fusion 14 has neither directive, and lets services have a lookup in common.
      field.shareable ||= !['key', 'shareable'].some((name) => schema.usedDirectives.has(name));
      const advice = [
        'This @lookup is not valid',
        'Name each argument after a key field, or give it @is.',
      ] as const;
      report.attempt('INVALID_LOOKUP', schema.locate(type, field), advice, () =>
        addLookups(schema, field, path),
      );
    } else if (
      field.args.length === 0 &&
      listDepth(field.type) === 0 &&
      result?.kind === 'object' &&
      !visited.has(result)
    ) {
      visited.add(result);
      below.push([field, result]);
    }
  }
  for (const [field, result] of below) {
    readLookups(
      schema,
      result,
      [...path, { field: field.name, constants: [], slots: [] }],
      visited,
      report,
    );
  }
}

function addLookups(schema: SourceSchema, field: SourceField, path: readonly CallSegment[]): void {
  const result = schema.typeOf(field.type);
  if (!isComposite(result)) throw new Error('The field returns no object.');
  if (field.args.length === 0) throw new Error('It has no arguments to take a key.');
  if (listDepth(field.type) > 1) throw new Error('It cannot return nested lists.');
  const many = listDepth(field.type) === 1;
  for (const type of schema.possibleTypes(result!)) {
    for (const args of keyAlternatives(field.args, type)) {
      const key = [...args.values()].flatMap(fieldsOf);
      if (
        key.some(({ on }) =>
          on?.some((name) => name !== type.name && !type.interfaces.includes(name)),
        )
      )
        continue;
      if (!addLookupKey(schema, { type, result: result! }, key)) continue;
      type.lookups.push({
        subgraph: schema.name,
        key,
        call: [...path, fitSegment(schema, field, args, many)],
        many,
      });
    }
  }
}

/** `@is(field: "{ id } | { sku }")` offers several keys, and each makes a lookup of its own. */
function keyAlternatives(
  args: readonly SourceInput[],
  type: SourceType,
): Map<string, ValueTemplate>[] {
  let alternatives = [new Map<string, ValueTemplate>()];
  const isOption = (argument: SourceInput): boolean =>
    !isRequired(argument) && !applied(argument, 'is') && !type.fields.has(argument.name);
  for (const argument of args.every(isOption) ? args : args.filter((one) => !isOption(one))) {
    const options = optionsOf(keyTemplate(argument, type));
    alternatives = alternatives.flatMap((chosen) =>
      options.map((option) => new Map(chosen).set(argument.name, option)),
    );
    if (alternatives.length > MAX_KEY_ALTERNATIVES) {
      throw new DiagnosticError(
        `It offers over ${MAX_KEY_ALTERNATIVES} keys.`,
        'Split it into several lookups.',
      );
    }
  }
  return alternatives;
}

/** Alternatives may also stand for one field of an input object. */
function optionsOf(template: ValueTemplate): ValueTemplate[] {
  if (template.kind === 'first') return template.items.flatMap(optionsOf);
  if (template.kind !== 'object') return [template];
  let choices: TemplateEntry[][] = [[]];
  for (const { name, value } of template.fields) {
    choices = choices
      .flatMap((chosen) => optionsOf(value).map((option) => [...chosen, { name, value: option }]))
      .slice(0, MAX_KEY_ALTERNATIVES + 1);
  }
  return choices.map((fields) => ({ kind: 'object', fields }));
}

function keyTemplate(argument: SourceInput, type: SourceType): ValueTemplate {
  const is = applied(argument, 'is');
  if (!is) {
    const names = [
      argument.name,
      ...(listDepth(argument.type) > 0 ? [argument.name.replace(/s$/, '')] : []),
    ];
    return { kind: 'field', name: names.find((name) => type.fields.has(name)) ?? argument.name };
  }
  if (is.args.coordinate == null) return parseSelectionMap(textArgument(is, 'field'));
  return parseSelectionMap(textArgument(is, 'coordinate').replace(/^\w+\./, ''));
}
