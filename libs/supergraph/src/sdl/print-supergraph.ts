import { ancestorReadsOf } from '../call.js';
import { printFieldSet, type FieldSet } from '../field-set.js';
import {
  ROOT_TYPES,
  type DirectiveModel,
  type Element,
  type FieldModel,
  type InputValue,
  type SupergraphModel,
  type TypeModel,
} from '../model.js';
import type { Supergraph } from '../supergraph.js';
import {
  FIELD_SET_PROPERTIES,
  FORMAT_DEFINITIONS,
  FORMAT_PREFIX,
  FORMAT_WITH_CONTEXTS,
  SUPERGRAPH_FORMAT,
} from './format.js';

/** Prints all that a gateway needs to serve the graph, hidden elements and addresses included. */
export function printSupergraph({ model }: Supergraph): string {
  const directives = [...model.directives.values()];
  const header = [
    record('supergraph', { format: hasContexts(model) ? FORMAT_WITH_CONTEXTS : SUPERGRAPH_FORMAT }),
    ...[...model.subgraphs.values()].map((subgraph) => record('subgraph', subgraph)),
    ...directives.map(({ name, subgraphs, misfits, hidden }) =>
      record('directive', { name, subgraphs, misfits, hidden }),
    ),
  ];
  const roots = Object.entries(ROOT_TYPES)
    .filter(([, name]) => model.types.has(name))
    .map(([operation, name]) => `${operation}: ${name}`);
  const definitions = [
    `${described(model, '\n')}schema${stacked(header)}${block(roots)}`,
    FORMAT_DEFINITIONS,
    ...directives.map(printDirective),
    ...[...model.types.values()].map(printType),
  ];
  return `${definitions.join('\n\n')}\n`;
}

function hasContexts({ types }: SupergraphModel): boolean {
  return [...types.values()]
    .flatMap(({ fields }) => [...fields.values()])
    .some(({ sources }) => sources.some((one) => ancestorReadsOf(one.filledArguments).length > 0));
}

function printDirective(directive: DirectiveModel): string {
  const { name, args, repeatable, locations } = directive;
  const signature = `@${name}${printParameters(args)}${repeatable ? ' repeatable' : ''}`;
  return `${described(directive, '\n')}directive ${signature} on ${locations.join(' | ')}`;
}

function printType(type: TypeModel): string {
  const { kind, name, namespace, pinned } = type;
  const applied = [
    ...annotations(type, { namespace, pinned }),
    ...(type.oneOf ? ['@oneOf'] : []),
    ...(type.specifiedBy ? [`@specifiedBy(url: ${JSON.stringify(type.specifiedBy)})`] : []),
    ...[...type.sources.values()].map((source) =>
      record('type', { ...source, name: unless(name, source.name) }),
    ),
    ...type.lookups.map((lookup) => record('lookup', lookup)),
  ];
  const contracts = type.interfaces.length > 0 ? ` implements ${type.interfaces.join(' & ')}` : '';
  const head = `${described(type, '\n')}${kind === 'object' ? 'type' : kind} ${name}${contracts}`;
  const members = type.members.length > 0 ? `\n  = ${type.members.join(' | ')}` : '';
  const body = block([
    ...[...type.fields.values()].map(printField),
    ...type.values.map((value) =>
      [described(value, '\n  ') + value.name, ...annotations(value)].join(' '),
    ),
  ]);
  return head + stacked(applied) + members + body;
}

function printField(field: FieldModel): string {
  const { name, type, access, scopes, listSize, delegation } = field;
  return [
    `${described(field, '\n  ')}${name}${printParameters(field.args)}: ${typed(field)}`,
    ...annotations(field, { access, scopes, listSize }),
    ...field.sources.map((source) =>
      record('field', {
        ...source,
        name: unless(name, source.name),
        type: unless(type, source.type),
      }),
    ),
    ...(delegation ? [record('delegation', delegation)] : []),
  ].join(' ');
}

function printParameters(inputs: readonly InputValue[]): string {
  const printed = inputs.map((input) =>
    [`${described(input, ' ')}${input.name}: ${typed(input)}`, ...annotations(input)].join(' '),
  );
  return printed.length > 0 ? `(${printed.join(', ')})` : '';
}

function typed({ type, defaultValue }: InputValue): string {
  return defaultValue === undefined ? type : `${type} = ${defaultValue}`;
}

function annotations(element: Element, more: object = {}): string[] {
  const { deprecation, hidden, profiles, tags, inheritedTags, cost, directives = [] } = element;
  const marks = record('marks', { hidden, profiles, tags, inheritedTags, cost, ...more });
  return [
    ...(deprecation === undefined ? [] : [`@deprecated(reason: ${JSON.stringify(deprecation)})`]),
    ...directives,
    ...(marks.endsWith('()') ? [] : [marks]),
  ];
}

function record(name: string, properties: object): string {
  const printed = Object.entries(properties)
    .filter(([, value]) => value !== undefined && value !== false)
    .map(([key, value]) => {
      const data: unknown = FIELD_SET_PROPERTIES.includes(key)
        ? printFieldSet(value as FieldSet)
        : value;
      return `${key}: ${printData(data)}`;
    });
  return `@${FORMAT_PREFIX}${name}(${printed.join(', ')})`;
}

function printData(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(printData).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${entries.map(([key, item]) => `${key}: ${printData(item)}`).join(', ')}}`;
}

function unless(usual: string, value: string): string | undefined {
  return value === usual ? undefined : value;
}

function described({ description }: Pick<Element, 'description'>, separator: string): string {
  return description === undefined ? '' : JSON.stringify(description) + separator;
}

function stacked(directives: readonly string[]): string {
  return directives.map((directive) => `\n  ${directive}`).join('');
}

function block(lines: readonly string[]): string {
  return lines.length > 0 ? ` {\n  ${lines.join('\n  ')}\n}` : '';
}
