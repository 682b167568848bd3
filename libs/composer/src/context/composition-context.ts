import type {
  AccessRule,
  Delegation,
  Element,
  FieldModel,
  SupergraphModel,
  TypeKind,
} from '../../../supergraph/src/index.js';
import type { ComposeOptions } from '../definition.js';
import type { Precedent } from '../name-record.js';
import type { Report, SourceLocation } from '../report.js';
import type {
  Rule,
  SourceElement,
  SourceField,
  SourceSchema,
  SourceType,
} from '../source/source-schema.js';
import { SubgraphNames } from './subgraph-names.js';

/** A composition under way. */
export interface CompositionContext {
  readonly model: SupergraphModel;
  /** In order of precedence. */
  readonly subgraphs: ReadonlyMap<string, SubgraphNames>;
  /** The gateway's own extension files. */
  readonly gatewayFiles: SubgraphNames;
  readonly precedent: Precedent;
  /** The subgraphs' types that make up each type of the supergraph, once types are named. */
  readonly definitionsByType: Map<string, SubgraphType[]>;
  readonly options: ComposeOptions;
  readonly report: Report;
  /** Elements hidden by `@inaccessible` under Apollo's rules, which forbid leaving others dangling. */
  readonly inaccessible: Map<Element, SourceLocation>;
  /** The access rules on types, by type name, until they are folded into fields. */
  readonly typeAccess: Map<string, readonly AccessRule[]>;
  /** Where the elements that extension files added were written. */
  readonly extensionLocations: Map<Element, SourceLocation>;
  /** Where each `@delegate` leads in its target. */
  readonly delegationPaths: Map<Delegation, DelegationPath>;
  /** The fields of the supergraph that extension files added, by what the file has. */
  readonly addedFields: Map<SourceField, FieldModel>;
  /** The rules of extension files that name elements of the composed graph. */
  readonly composedRules: { readonly author: SubgraphNames; readonly rule: Rule }[];
}

export interface DelegationPath {
  readonly author: SubgraphNames;
  /** The field with the `@delegate`, as its file has it. */
  readonly written: SourceField;
  readonly segments: readonly SubgraphField[];
}

export function createContext(
  schemas: readonly SourceSchema[],
  gatewayFiles: SourceSchema,
  given: Pick<CompositionContext, 'options' | 'precedent' | 'report'>,
): CompositionContext {
  return {
    ...given,
    model: { subgraphs: new Map(), types: new Map(), directives: new Map() },
    subgraphs: new Map(schemas.map((schema) => [schema.name, new SubgraphNames(schema)])),
    gatewayFiles: new SubgraphNames(gatewayFiles),
    definitionsByType: new Map(),
    inaccessible: new Map(),
    typeAccess: new Map(),
    extensionLocations: new Map(),
    delegationPaths: new Map(),
    addedFields: new Map(),
    composedRules: [],
  };
}

/** Those who can have extension files: the subgraphs, then the gateway. */
export function authorsOf({ subgraphs, gatewayFiles }: CompositionContext): SubgraphNames[] {
  return [...subgraphs.values(), gatewayFiles];
}

export function typeIn(subgraph: SubgraphNames, type: SourceType): SubgraphType {
  return { subgraph, type, element: type };
}

/** Whether an element merges only with its like, as nothing in its dialect says otherwise. */
export function isPlain({ subgraph, type }: SubgraphElement): boolean {
  return subgraph.schema.dialect === 'plain' || type.definedInFile === true;
}

/** One subgraph's definition of an element of the supergraph. */
export interface SubgraphElement<Item extends SourceElement = SourceElement> {
  readonly subgraph: SubgraphNames;
  readonly type: SourceType;
  readonly element: Item;
}

export type SubgraphType = SubgraphElement<SourceType>;
export type SubgraphField = SubgraphElement<SourceField>;

/** Every subgraph's types, by the name that they ask for, in order of precedence. */
export type Namesakes = ReadonlyMap<string, readonly SubgraphType[]>;

export function locationOf({ subgraph, type, element }: SubgraphElement): SourceLocation {
  return subgraph.schema.locate(type, element === type ? undefined : element);
}

/** Whether all of these subgraphs follow Apollo's rules where the dialects disagree. */
export function followApollo(definitions: readonly SubgraphElement[]): boolean {
  return definitions.every(
    ({ subgraph }) => subgraph.schema.dialect === 'federation' || subgraph.schema.strict,
  );
}

/** Whether a subgraph gives a field's value, and does not merely declare it. */
export function resolves({ type, element }: SubgraphField): boolean {
  return !element.external && (!type.placeholder || element.computed === true);
}

/** Whether clients see a merged field. A subgraph that only declares it has no say in that. */
export function isFieldShown(definitions: readonly SubgraphField[]): boolean {
  const resolvers = definitions.filter(resolves);
  return (resolvers.length > 0 ? resolvers : definitions).some(({ subgraph, type, element }) =>
    subgraph.shows(type, element),
  );
}

export function kindInSupergraph({ type }: SubgraphType): TypeKind {
  return type.interfaceObject ? 'interface' : type.kind;
}

export function subgraphsOf(definitions: readonly SubgraphElement[]): string[] {
  return definitions.map(({ subgraph }) => subgraph.name);
}

/** `Int in "a", String in "b"` */
export function describeEach<Item extends SubgraphElement>(
  definitions: readonly Item[],
  describe: (definition: Item) => string,
): string {
  const firsts = new Map<string, string>();
  for (const definition of definitions)
    if (!firsts.has(describe(definition)))
      firsts.set(describe(definition), definition.subgraph.name);
  return [...firsts].map(([text, subgraph]) => `${text} in "${subgraph}"`).join(', ');
}

/** Where a merged type or field was written: in one subgraph if given, else in the newest. */
export function locationInModel(
  context: CompositionContext,
  typeName: string,
  fieldName?: string,
  subgraphName?: string,
): SourceLocation {
  const type = context.model.types.get(typeName);
  const field = fieldName === undefined ? undefined : type?.fields.get(fieldName);
  const extended = context.extensionLocations.get(field ?? type!);
  if (extended) return extended;
  const subgraph = context.subgraphs.get(
    subgraphName ??
      field?.sources.at(-1)?.subgraph ??
      [...(type?.sources.keys() ?? [])].at(-1) ??
      '',
  );
  const ownField = field?.sources.find((source) => source.subgraph === subgraph?.name);
  const ownType = subgraph && type?.sources.get(subgraph.name);
  if (subgraph && ownType) return subgraph.schema.locate(ownType, ownField);
  return {
    subgraph: subgraph?.name,
    coordinate: fieldName ? `${typeName}.${fieldName}` : typeName,
  };
}

/** What a subgraph's field became in the supergraph, if it is there. */
export function mergedField(
  { model }: CompositionContext,
  { subgraph, type, element }: SubgraphField,
): FieldModel | undefined {
  if (!subgraph.keeps(type, element)) return undefined;
  return model.types
    .get(subgraph.typeNames.get(type) ?? '')
    ?.fields.get(subgraph.fieldName(element));
}
