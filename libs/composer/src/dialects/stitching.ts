import { didYouMean } from '../../../common/src/index.js';
import {
  isComposite,
  itemType,
  listDepth,
  type FieldSet,
  type TemplateEntry,
  type ValueTemplate,
} from '../../../supergraph/src/index.js';
import type { StitchSetting } from '../definition.js';
import { DiagnosticError, type Report } from '../report.js';
import {
  allApplied,
  optionalText,
  textArgument,
  type SourceField,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';
import { fitSegment } from '../templates/fit-template.js';
import { parseStitchArguments } from '../templates/stitch-arguments.js';
import { fieldsOf } from '../templates/template-fields.js';
import { addLookupKey, parseSomeFields } from './field-sets.js';

const REMEDY = 'Write it as @stitch(key: "id", arguments: "ids: $.id").';

/** `@stitch` resolvers, from directives and from settings. */
export function readStitching(schema: SourceSchema, report: Report): void {
  const query = schema.roots.query;
  const read = (fieldName: string, setting: () => StitchSetting): void => {
    const location = schema.locate(query, { name: fieldName });
    report.attempt(
      'INVALID_STITCH',
      location,
      [`The @stitch of "${fieldName}" is not valid`, REMEDY],
      () => {
        const field = query?.fields.get(fieldName);
        if (field) return addResolver(schema, field, setting());
        const hint = didYouMean(fieldName, query?.fields.keys() ?? []);
        throw new DiagnosticError(
          `The query type has no such field.${hint}`,
          'Mend the Stitch setting.',
        );
      },
    );
  };
  for (const field of query?.fields.values() ?? []) {
    for (const directive of allApplied(field, 'stitch')) {
      read(field.name, () => ({
        fieldName: field.name,
        key: textArgument(directive, 'key'),
        arguments: optionalText(directive, 'arguments'),
        typeName: optionalText(directive, 'typeName'),
      }));
    }
  }
  for (const setting of schema.definition.stitch ?? []) read(setting.fieldName, () => setting);
}

function addResolver(schema: SourceSchema, field: SourceField, setting: StitchSetting): void {
  if (listDepth(field.type) > 1) throw new Error('A resolver cannot return nested lists.');
  const many = itemType(field.type) !== undefined;
  const key = parseSomeFields(setting.key);
  const written = setting.arguments
    ? parseStitchArguments(setting.arguments)
    : impliedArguments(field, key);
  const args = new Map([...written].map(([name, value]) => [name, spelledOut(value, key)]));
  const inputs = [...args.values()].flatMap(fieldsOf);
  checkWithinKey(inputs, key);
  const call = [fitSegment(schema, field, args, many)];
  if (call[0].slots.length === 0) throw new Error('No argument takes a value from the key.');
  const listSlot = call[0].slots.find((slot) => itemType(slot.type) !== undefined);
  if (!many && listSlot && key.every(({ name }) => !isList(schema, field, name))) {
    throw new Error(`"${listSlot.name}" is a list, but the field returns one object.`);
  }
  for (const type of servedTypes(schema, field, setting.typeName)) {
    const result = setting.typeName === undefined ? schema.typeOf(field.type)! : type;
    if (addLookupKey(schema, { type, result }, key))
      type.lookups.push({ subgraph: schema.name, key, call, many });
  }
  field.dropped ||= field.inaccessible;
}

function isList(schema: SourceSchema, resolver: SourceField, keyField: string): boolean {
  return listDepth(schema.typeOf(resolver.type)?.fields.get(keyField)?.type ?? '') > 0;
}

function impliedArguments(field: SourceField, key: FieldSet): Map<string, ValueTemplate> {
  const [{ name }] = key;
  const argument =
    field.args.length === 1 ? field.args[0] : field.args.find((one) => one.name === name);
  if (key.length > 1 || !argument) {
    throw new DiagnosticError(
      'It cannot tell which arguments take the key.',
      'Add a template, as in arguments: "keys: { sku: $.sku, region: $.region }".',
    );
  }
  return new Map([[argument.name, { kind: 'field', name }]]);
}

/** A path that ends on an object stands for all that the key selects of it. */
function spelledOut(template: ValueTemplate, key: FieldSet): ValueTemplate {
  if (template.kind === 'object') {
    const fields = template.fields.map(({ name, value }) => ({
      name,
      value: spelledOut(value, key),
    }));
    return { ...template, fields };
  }
  if (template.kind === 'list')
    return { ...template, items: template.items.map((item) => spelledOut(item, key)) };
  if (template.kind !== 'field') return template;
  const below = key.find(({ name }) => name === template.name)?.selections;
  if (!below) return template;
  const fields = below.map(({ name }): TemplateEntry => ({
    name,
    value: name === '__typename' ? { kind: 'typename' } : { kind: 'field', name },
  }));
  return { ...template, select: spelledOut(template.select ?? { kind: 'object', fields }, below) };
}

function checkWithinKey(inputs: FieldSet, key: FieldSet, path = '$'): void {
  for (const { name, selections } of inputs) {
    if (name === '__typename') continue;
    const parts = key.filter((selection) => selection.name === name);
    if (parts.length === 0)
      throw new DiagnosticError(`${path}.${name} is not part of the key.`, 'Add it to the key.');
    checkWithinKey(
      selections ?? [],
      parts.flatMap((part) => part.selections ?? []),
      `${path}.${name}`,
    );
  }
}

function servedTypes(
  schema: SourceSchema,
  field: SourceField,
  typeName: string | undefined,
): SourceType[] {
  const result = schema.typeOf(field.type);
  if (!isComposite(result)) throw new Error('The field returns no object.');
  const possible = schema.possibleTypes(result!);
  if (typeName === undefined) return possible;
  if (result!.kind === 'object') {
    throw new DiagnosticError(
      'typeName is for fields that return an interface or a union.',
      'Remove typeName.',
    );
  }
  const named = possible.filter(({ name }) => name === typeName);
  if (named.length === 0)
    throw new Error(`"${typeName}" is not a possible type of ${result!.name}.`);
  return named;
}
