import type { DocumentNode } from 'graphql';
import { printArguments, printFieldSet, parseFieldSet } from '../../../supergraph/src/index.js';
import type { SourceText, SubgraphDefinition } from '../definition.js';
import { DiagnosticError, Report } from '../report.js';
import { isApollos, isUnenforced, readLinks, specifiedName, type Link } from '../source/links.js';
import { readDefinitions } from '../source/read-definitions.js';
import {
  allApplied,
  applied,
  textArgument,
  type Applied,
  type Definitions,
  type SourceElement,
  type SourceField,
  type SourceInput,
  type SourceType,
} from '../source/source-schema.js';

const CARRIED =
  /^(deprecated|specifiedBy|oneOf|inaccessible|tag|authenticated|requiresScopes|policy|visibility)$/;

/** Rebuilds the Federation subgraphs that a supergraph in Apollo's `join` format was made from. */
export function extractSubgraphs(document: DocumentNode, source: SourceText): SubgraphDefinition[] {
  const definitions = readDefinitions(document, { source }, new Report());
  const links = readLinks(definitions.schemaApplied);
  checkLinks(links, definitions);
  return definitions.types.get('join__Graph')!.values.map((value) => {
    const graph = applied(value, 'join__graph')!;
    const name = textArgument(graph, 'name');
    const text = new Extraction(definitions, links, value.name).print();
    const url = textArgument(graph, 'url') || undefined;
    return {
      name,
      url,
      schema: { name: `${source.name} (subgraph ${name})`, text },
      federated: true,
      extracted: true,
    };
  });
}

function checkLinks(links: readonly Link[], { types }: Definitions): void {
  const join = links.find(({ specification }) => specification === 'join');
  if (!join || !types.has('join__Graph')) throw new Error('It is not a supergraph.');
  if (join.version === '0.1') throw new Error('It is in the format of Federation 1.');
  const unenforced = links.find(isUnenforced);
  if (unenforced) {
    const message = `It links ${unenforced.url} for security, which the gateway does not enforce.`;
    throw new DiagnosticError(message, 'Take that feature out of its subgraphs.');
  }
  const unknown = links.find((link) => link.purpose === 'EXECUTION' && link !== join);
  if (unknown)
    throw new DiagnosticError(
      `It needs ${unknown.url}, which is not supported.`,
      'Take that feature out of its subgraphs.',
    );
}

class Extraction {
  constructor(
    private readonly definitions: Definitions,
    private readonly links: readonly Link[],
    private readonly graph: string,
  ) {}

  print(): string {
    const types = [...this.definitions.types.values()].filter((type) => this.has(type.name));
    const roots = Object.entries(this.definitions.roots).filter(([, type]) => types.includes(type));
    const directives = [...this.definitions.directives.values()]
      .filter(({ locations }) => locations.includes('FIELD'))
      .map(
        ({ name, args, locations }) =>
          `directive @${name}${this.parameters(args)} on ${locations.join(' | ')}`,
      );
    return [
      roots.length > 0
        ? `schema { ${roots.map(([operation, { name }]) => `${operation}: ${name}`).join(' ')} }`
        : '',
      ...directives,
      ...types.map((type) => this.type(type)),
    ].join('\n');
  }

  private has(typeName: string): boolean {
    const type = this.definitions.types.get(typeName);
    return type !== undefined && this.own(type, 'join__type').length > 0;
  }

  private own(element: SourceElement, directive: string): Applied[] {
    return allApplied(element, directive).filter(({ args }) => args.graph === this.graph);
  }

  /** Older supergraphs do not say which graph has a member or a value; then all have it. */
  private includes(
    element: SourceElement,
    directive: string,
    argument?: string,
    name?: string,
  ): boolean {
    if (!applied(element, directive)) return true;
    return this.own(element, directive).some(({ args }) => !argument || args[argument] === name);
  }

  private type(type: SourceType): string {
    const joins = this.own(type, 'join__type');
    const isObject = joins.some(({ args }) => args.isInterfaceObject === true);
    const keyword = type.kind === 'object' || isObject ? 'type' : type.kind;
    const interfaces = this.own(type, 'join__implements').map(({ args }) => String(args.interface));
    const keys = joins.flatMap(({ args: { key, resolvable } }) =>
      typeof key === 'string'
        ? [` @key(fields: ${JSON.stringify(key)}, resolvable: ${resolvable !== false})`]
        : [],
    );
    const members = type.members.filter(
      (name) => this.has(name) && this.includes(type, 'join__unionMember', 'member', name),
    );
    const lines = [
      ...type.values
        .filter((value) => this.includes(value, 'join__enumValue'))
        .map((value) => this.element(value, '')),
      ...[...type.fields.values()]
        .filter((field) => this.includes(field, 'join__field'))
        .map((field) => this.field(field, joins)),
    ];
    return [
      `${described(type)}${keyword} ${type.name}`,
      interfaces.length > 0 ? ` implements ${interfaces.join(' & ')}` : '',
      ...keys,
      isObject ? ' @interfaceObject' : '',
      this.carried(type),
      members.length > 0 ? ` = ${members.join(' | ')}` : '',
      lines.length > 0 ? ` {\n  ${lines.join('\n  ')}\n}` : '',
    ].join('');
  }

  private field(field: SourceField, typeJoins: readonly Applied[]): string {
    const args = this.own(field, 'join__field')[0]?.args ?? {};
    const text = (name: string): string | undefined =>
      typeof args[name] === 'string' ? args[name] : undefined;
    const fields = (name: string): string =>
      text(name) ? ` @${name}(fields: ${JSON.stringify(text(name))})` : '';
    const label = text('overrideLabel') ? `, label: ${JSON.stringify(text('overrideLabel'))}` : '';
    const isExtensionKey = typeJoins.some(
      ({ args: { key, extension } }) =>
        extension === true &&
        printFieldSet(parseFieldSet(String(key)))
          .split(' ')
          .includes(field.name),
    );
    return [
      this.input({ ...field, type: text('type') ?? field.type }, this.parameters(field.args)),
      args.external === true && !isExtensionKey ? ' @external' : '',
      fields('requires'),
      fields('provides'),
      text('override') ? ` @override(from: ${JSON.stringify(text('override'))}${label})` : '',
    ].join('');
  }

  private parameters(args: readonly SourceInput[]): string {
    return args.length > 0
      ? `(${args.map((argument) => this.input(argument, '')).join(', ')})`
      : '';
  }

  private input(input: SourceInput, parameters: string): string {
    const fallback = input.defaultValue === undefined ? '' : ` = ${input.defaultValue}`;
    return this.element(input, `${parameters}: ${input.type}${fallback}`);
  }

  private element(element: SourceElement, signature: string): string {
    return described(element) + element.name + signature + this.carried(element);
  }

  private carried(element: SourceElement): string {
    return element.applied
      .map(({ name, node }) => ({
        name: specifiedName(this.links.filter(isApollos), name) ?? name,
        node,
      }))
      .filter(({ name }) => CARRIED.test(name))
      .map(({ name, node }) => ` @${name}${printArguments(node.arguments)}`)
      .join('');
  }
}

function described({ description }: SourceElement): string {
  return description === undefined ? '' : `${JSON.stringify(description)} `;
}
