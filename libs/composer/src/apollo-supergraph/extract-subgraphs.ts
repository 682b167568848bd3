import { parseFieldSet, printArguments } from '../../../supergraph/src/index.js';
import type { SourceText, SubgraphDefinition } from '../definition.js';
import { isApollos, specifiedName } from '../source/links.js';
import {
  applied,
  asList,
  textArgument,
  type SourceElement,
  type SourceField,
  type SourceInput,
  type SourceType,
} from '../source/source-schema.js';
import type { Join } from './federation-1-joins.js';
import type { SupergraphFile } from './supergraph-file.js';
import { unmarkedExternals } from './unmarked-externals.js';

const CARRIED =
  /^(deprecated|specifiedBy|oneOf|inaccessible|tag|authenticated|requiresScopes|policy|visibility|cost|listSize)$/;

/** Rebuilds the Federation subgraphs that a supergraph in Apollo's `join` format was made from. */
export function extractSubgraphs(file: SupergraphFile, source: SourceText): SubgraphDefinition[] {
  return file.types.get('join__Graph')!.values.flatMap((value) => {
    const graph = applied(value, 'join__graph')!;
    const name = textArgument(graph, 'name');
    const text = new Extraction(file, value.name, name).print();
    if (text.trim() === '') return [];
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

class Extraction {
  constructor(
    private readonly file: SupergraphFile,
    /** Its value in `join__Graph`. */
    private readonly graph: string,
    private readonly subgraph: string,
  ) {}

  print(): string {
    const types = [...this.file.types.values()].filter((type) => this.has(type.name));
    const roots = Object.entries(this.file.roots).filter(([, type]) => types.includes(type));
    const directives = this.file.publicDirectives.map((directive) => {
      const { name, args, repeatable, locations } = directive;
      const signature = `@${name}${this.parameters(args)}${repeatable ? ' repeatable' : ''}`;
      return `${described(directive)}directive ${signature} on ${locations.join(' | ')}`;
    });
    return [
      roots.length > 0
        ? `schema { ${roots.map(([operation, { name }]) => `${operation}: ${name}`).join(' ')} }`
        : '',
      ...directives,
      ...types.map((type) => this.type(type)),
    ].join('\n');
  }

  private has(typeName: string): boolean {
    const type = this.file.types.get(typeName);
    return type !== undefined && this.own(type, 'join__type').length > 0;
  }

  private own(element: SourceElement, directive: string): Join[] {
    return this.file.joinsOf(element, directive).filter(({ graph }) => graph === this.graph);
  }

  /** Older supergraphs do not say which graph has a member or a value; then all have it. */
  private includes(
    element: SourceElement,
    directive: string,
    argument?: string,
    name?: string,
  ): boolean {
    if (this.file.joinsOf(element, directive).length === 0) return true;
    return this.own(element, directive).some((join) => !argument || join[argument] === name);
  }

  private type(type: SourceType): string {
    const joins = this.own(type, 'join__type');
    const isObject = joins.some((join) => join.isInterfaceObject === true);
    const keyword = type.kind === 'object' || isObject ? 'type' : type.kind;
    const interfaces = this.own(type, 'join__implements').map((join) => String(join.interface));
    const keys = joins.flatMap(({ key, resolvable }) =>
      typeof key === 'string'
        ? [` @key(fields: ${JSON.stringify(key)}, resolvable: ${resolvable !== false})`]
        : [],
    );
    const members = type.members.filter(
      (name) => this.has(name) && this.includes(type, 'join__unionMember', 'member', name),
    );
    const unmarked = isObject ? unmarkedExternals(this.file, this.graph, type) : [];
    const lines = [
      ...type.values
        .filter((value) => this.includes(value, 'join__enumValue'))
        .map((value) => this.element(value, '')),
      ...[...type.fields.values()]
        .filter((field) => this.includes(field, 'join__field'))
        .map((field) => this.field(field, joins, unmarked.includes(field))),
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

  private field(
    field: SourceField,
    typeJoins: readonly Join[],
    isUnmarkedExternal: boolean,
  ): string {
    const args = this.own(field, 'join__field').at(0) ?? {};
    const text = (name: string): string | undefined =>
      typeof args[name] === 'string' ? args[name] : undefined;
    const fields = (name: string): string =>
      text(name) ? ` @${name}(fields: ${JSON.stringify(text(name))})` : '';
    const label = text('overrideLabel') ? `, label: ${JSON.stringify(text('overrideLabel'))}` : '';
    const isExternal = args.external === true || isUnmarkedExternal;
    const isExtensionKey = typeJoins.some(
      ({ key, extension }) =>
        extension === true &&
        typeof key === 'string' &&
        parseFieldSet(key).some(({ name }) => name === field.name),
    );
    return [
      this.input(
        { ...field, type: text('type') ?? field.type },
        this.parameters(field.args, this.contextArguments(args)),
      ),
      isExternal && !isExtensionKey ? ' @external' : '',
      fields('requires'),
      fields('provides'),
      text('override') ? ` @override(from: ${JSON.stringify(text('override'))}${label})` : '',
    ].join('');
  }

  private contextArguments({ contextArguments }: Join): string[] {
    return (asList(contextArguments) as Record<string, string>[]).map(
      ({ name, type, context, selection }) => {
        const field = JSON.stringify(`$${this.contextName(context)} ${selection}`);
        return `${name}: ${type} @fromContext(field: ${field})`;
      },
    );
  }

  /** The file puts the subgraph's name before that of each of its contexts. */
  private contextName(qualified: unknown): string | undefined {
    const prefix = `${this.subgraph}__`;
    const name = String(qualified);
    return name.startsWith(prefix) ? name.slice(prefix.length) : undefined;
  }

  private parameters(args: readonly SourceInput[], more: readonly string[] = []): string {
    const printed = [...args.map((argument) => this.input(argument, '')), ...more];
    return printed.length > 0 ? `(${printed.join(', ')})` : '';
  }

  private input(input: SourceInput, parameters: string): string {
    const fallback = input.defaultValue === undefined ? '' : ` = ${input.defaultValue}`;
    return this.element(input, `${parameters}: ${input.type}${fallback}`);
  }

  private element(element: SourceElement, signature: string): string {
    return described(element) + element.name + signature + this.carried(element);
  }

  private carried(element: SourceElement): string {
    const links = this.file.links.filter(isApollos);
    const printed = element.applied.map(({ name: written, args, node }) => {
      const name = specifiedName(links, written) ?? written;
      if (CARRIED.test(name)) return ` @${name}${printArguments(node.arguments)}`;
      const context = name === 'context' && this.contextName(args.name);
      if (context) return ` @context(name: ${JSON.stringify(context)})`;
      const isCacheTag =
        written === 'join__directive' &&
        args.name === 'federation__cacheTag' &&
        asList(args.graphs).includes(this.graph);
      return isCacheTag ? ` @cacheTag(format: ${JSON.stringify((args.args as Join).format)})` : '';
    });
    return printed.join('');
  }
}

function described({ description }: SourceElement): string {
  return description === undefined ? '' : `${JSON.stringify(description)} `;
}
