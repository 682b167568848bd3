import { didYouMean } from '../../../common/src/index.js';
import {
  isNonNull,
  isRequired,
  itemType,
  namedType,
  nullable,
  type CallSegment,
  type VariableArgument,
  type TemplateEntry,
  type ValueTemplate,
} from '../../../supergraph/src/index.js';
import type { SourceField, SourceInput, SourceSchema } from '../source/source-schema.js';
import { variablesOf } from './template-fields.js';

/**
 * Checks arguments against the field that takes them, and parts the constants from the values that
 * travel as variables. With `many`, each of those describes one item of a list argument.
 */
export function fitSegment(
  schema: SourceSchema,
  field: SourceField,
  args: ReadonlyMap<string, ValueTemplate>,
  many: boolean,
): CallSegment {
  const constants: string[] = [];
  const slots: VariableArgument[] = [];
  const entries = [...args].map(([name, value]) => ({ name, value }));
  for (const [argument, value] of pair(
    entries,
    field.args,
    `The field "${field.name}"`,
    'argument',
  )) {
    if (variablesOf(value).length > 0) slots.push(fitVariable(schema, argument, value, many));
    else
      constants.push(
        `${argument.name}: ${printConstant(schema, fit(schema, value, argument.type), argument.type)}`,
      );
  }
  return { field: field.name, constants, slots };
}

export function fitVariable(
  schema: SourceSchema,
  argument: SourceInput,
  value: ValueTemplate,
  many: boolean,
): VariableArgument {
  const { name, type } = argument;
  const valueType = many ? itemType(type) : type;
  if (!valueType)
    throw new Error(`The field returns a list, so "${name}" must take a list of keys.`);
  // A variable that is left out falls back on the argument's default, if its own type allows that.
  const isOptional = !many && !isRequired(argument) && isNonNull(type);
  return {
    name,
    type: isOptional ? type.slice(0, -1) : type,
    value: fit(schema, value, valueType, isOptional),
  };
}

function fit(
  schema: SourceSchema,
  template: ValueTemplate,
  type: string,
  hasDefault = false,
): ValueTemplate {
  const name = namedType(type);
  const target = schema.typeOf(type);
  const whenNull = !isNonNull(type) ? undefined : hasDefault ? 'omit' : 'skip';
  if (template.kind === 'first') {
    const items = template.items.map((item) => ({
      ...fit(schema, item, type),
      whenNull: undefined,
    }));
    return { ...template, items, whenNull };
  }
  if (template.kind === 'list' && itemType(type)) {
    return { ...template, items: template.items.map((item) => fit(schema, item, itemType(type)!)) };
  }
  if (template.kind === 'object' && target?.kind === 'input') {
    const pairs = pair(template.fields, [...target.fields.values()], `The input ${name}`, 'field');
    const fields = pairs.map(([input, value]) => ({
      name: input.name,
      value: fit(schema, value, input.type, !isRequired(input)),
    }));
    return { ...template, fields };
  }
  const values = target?.kind === 'enum' ? target.values.map((value) => value.name) : undefined;
  if (template.kind === 'field' && template.select) {
    // Any field on the way may be a list, so only the whole can be held to the type.
    const select = { ...fit(schema, template.select, name), as: undefined, values: undefined };
    return { ...template, select, whenNull, as: nullable(type), values };
  }
  if (template.kind === 'constant' && template.value === null) {
    if (whenNull) throw new Error(`null does not fit the type ${type}.`);
    return template;
  }
  // A custom scalar takes any value.
  if (target?.kind === 'scalar')
    return { ...template, whenNull, as: itemType(type) && nullable(type) };
  if (!fitsLeaf(template, name, schema))
    throw new Error(`${describe(template)} does not fit the type ${type}.`);
  return { ...template, whenNull, as: nullable(type), values };
}

function fitsLeaf(template: ValueTemplate, typeName: string, schema: SourceSchema): boolean {
  switch (template.kind) {
    case 'object':
    case 'list':
      return false;
    case 'number':
      return (
        typeName === 'Float' ||
        ((typeName === 'Int' || typeName === 'ID') && /^-?\d+$/.test(template.text))
      );
    case 'constant':
      if (typeof template.value === 'boolean') return typeName === 'Boolean';
      if (typeName === 'String' || typeName === 'ID') return true;
      return (
        schema.types.get(typeName)?.values.some(({ name }) => name === template.value) ?? false
      );
    case 'field':
    case 'typename':
      return schema.types.get(typeName)?.kind !== 'input';
    default:
      return true;
  }
}

function describe(template: ValueTemplate): string {
  if (template.kind === 'constant') return JSON.stringify(template.value);
  if (template.kind === 'number') return template.text;
  return template.kind === 'field' ? `The field "${template.name}"` : `The ${template.kind}`;
}

function pair(
  entries: readonly TemplateEntry[],
  inputs: readonly SourceInput[],
  owner: string,
  what: string,
): [SourceInput, ValueTemplate][] {
  const pairs = entries.map(({ name, value }): [SourceInput, ValueTemplate] => {
    const input = inputs.find((one) => one.name === name);
    if (input) return [input, value];
    throw new Error(
      `${owner} has no ${what} "${name}".${didYouMean(
        name,
        inputs.map((one) => one.name),
      )}`,
    );
  });
  const missing = inputs.find(
    (input) => isRequired(input) && !entries.some(({ name }) => name === input.name),
  );
  if (missing) throw new Error(`${owner} needs the ${what} "${missing.name}".`);
  return pairs;
}

function printConstant(schema: SourceSchema, template: ValueTemplate, type: string): string {
  const target = schema.typeOf(type);
  switch (template.kind) {
    case 'list':
      return `[${template.items.map((item) => printConstant(schema, item, type)).join(', ')}]`;
    case 'object': {
      const fields = template.fields.map(
        ({ name, value }) =>
          `${name}: ${printConstant(schema, value, target?.fields.get(name)?.type ?? type)}`,
      );
      return `{${fields.join(', ')}}`;
    }
    default:
      return template.kind === 'constant' && target?.kind === 'enum'
        ? String(template.value)
        : describe(template);
  }
}
