import {
  introspectionTypes,
  specifiedDirectives,
  specifiedScalarTypes,
  type IntrospectionDirective,
  type IntrospectionField,
  type IntrospectionInputValue,
  type IntrospectionSchema,
  type IntrospectionType,
  type IntrospectionTypeRef,
} from 'graphql';

interface Element {
  readonly name: string;
  readonly description?: string | null;
  readonly isDeprecated?: boolean;
  readonly deprecationReason?: string | null;
}

const BUILT_IN_TYPES = new Set(
  [...specifiedScalarTypes, ...introspectionTypes].map(({ name }) => name),
);
const BUILT_IN_DIRECTIVES = new Set(specifiedDirectives.map(({ name }) => name));

/**
 * The SDL of an introspection result. Default values stay the text that the service sent, whereas
 * `buildClientSchema` with `printSchema` rounds a custom scalar's digits and throws on its objects.
 */
export function printIntrospection(schema: IntrospectionSchema): string {
  const roots = Object.entries({
    query: schema.queryType,
    mutation: schema.mutationType,
    subscription: schema.subscriptionType,
  }).flatMap(([operation, type]) => (type ? [`${operation}: ${type.name}`] : []));
  return [
    `schema${block(roots)}`,
    ...schema.directives.filter(({ name }) => !BUILT_IN_DIRECTIVES.has(name)).map(printDirective),
    ...schema.types.filter(({ name }) => !BUILT_IN_TYPES.has(name)).map(printType),
  ].join('\n\n');
}

function printType(type: IntrospectionType): string {
  return described(type, printTypeBody(type));
}

function printTypeBody(type: IntrospectionType): string {
  const { name } = type;
  switch (type.kind) {
    case 'SCALAR': {
      const url = type.specifiedByURL;
      return `scalar ${name}${url ? ` @specifiedBy(url: ${JSON.stringify(url)})` : ''}`;
    }
    case 'OBJECT':
    case 'INTERFACE': {
      const keyword = type.kind === 'OBJECT' ? 'type' : 'interface';
      const parents = (type.interfaces ?? []).map((parent) => parent.name).join(' & ');
      const fields = block(type.fields.map(printField));
      return `${keyword} ${name}${parents && ` implements ${parents}`}${fields}`;
    }
    case 'UNION':
      return `union ${name} = ${type.possibleTypes.map((subgraph) => subgraph.name).join(' | ')}`;
    case 'ENUM':
      return `enum ${name}${block(type.enumValues.map((value) => described(value, value.name)))}`;
    case 'INPUT_OBJECT': {
      const fields = block(type.inputFields.map(printInputValue));
      return `input ${name}${type.isOneOf ? ' @oneOf' : ''}${fields}`;
    }
  }
}

function printDirective(directive: IntrospectionDirective): string {
  const { name, args, isRepeatable, locations } = directive;
  const signature = `directive @${name}${printArguments(args)}${isRepeatable ? ' repeatable' : ''}`;
  return described(directive, `${signature} on ${locations.join(' | ')}`);
}

function printField(field: IntrospectionField): string {
  return described(field, `${field.name}${printArguments(field.args)}: ${printRef(field.type)}`);
}

function printArguments(args: readonly IntrospectionInputValue[]): string {
  return args.length > 0 ? `(${args.map(printInputValue).join(', ')})` : '';
}

function printInputValue(value: IntrospectionInputValue): string {
  const { name, type, defaultValue } = value;
  return described(value, `${name}: ${printRef(type)}${defaultValue ? ` = ${defaultValue}` : ''}`);
}

function printRef(type: IntrospectionTypeRef): string {
  if (type.kind === 'NON_NULL') return `${printRef(type.ofType)}!`;
  return type.kind === 'LIST' ? `[${printRef(type.ofType)}]` : type.name;
}

function described(element: Element, text: string): string {
  const { description, isDeprecated, deprecationReason } = element;
  const reason = deprecationReason ? `(reason: ${JSON.stringify(deprecationReason)})` : '';
  const prefix = description ? `${JSON.stringify(description)} ` : '';
  return prefix + text + (isDeprecated ? ` @deprecated${reason}` : '');
}

function block(lines: readonly string[]): string {
  return lines.length > 0 ? ` {\n  ${lines.join('\n  ')}\n}` : '';
}
