import type { FieldSet } from './field-set.js';
import type { Call, VariableArgument } from './call.js';

/*
 * What composition knows, as plain data. Names are the public ones, except in a `…Source`, whose
 * `name` is the element's own name in that subgraph. Types are written as in SDL: `[Item!]`.
 */

export type Dialect = 'plain' | 'federation' | 'stitching' | 'bramble' | 'composite';
export type TypeKind = 'object' | 'interface' | 'union' | 'enum' | 'input' | 'scalar';

export interface SubgraphInfo {
  readonly name: string;
  readonly url?: string;
  readonly dialect: Dialect;
  readonly local: boolean;
  /** Its own names for elements that the supergraph leaves out. Its error messages may hold them. */
  readonly hiddenNames?: readonly string[];
}

export interface Element {
  name: string;
  description?: string;
  deprecation?: string;
  /** Absent from every public schema, yet usable in keys and inputs. */
  hidden?: boolean;
  /** The visibility profiles that show it; all of them when absent. */
  profiles?: readonly string[];
  /** The names of its `@tag`s, from which contracts are made. */
  tags?: readonly string[];
  /** The tags of the elements whose value it gives. They can exclude it from a contract, but not include it. */
  inheritedTags?: readonly string[];
  /** The weight of its `@cost`. */
  cost?: number;
  /** Printed directive applications that only the supergraph SDL carries. */
  directives?: readonly string[];
}

export interface InputValue extends Element {
  type: string;
  defaultValue?: string;
}

/** Met when the caller has every name of any one group. */
export interface AccessRule {
  readonly kind: 'authenticated' | 'scopes' | 'policies';
  readonly anyOf: readonly (readonly string[])[];
}

export interface FieldSource {
  subgraph: string;
  /** The interface that this subgraph knows as an object type, and serves the field on. */
  via?: string;
  name: string;
  type: string;
  /** Served only where a parent field provides it. */
  external?: boolean;
  /**
   * Overridden: another subgraph resolves the field, and this one gives it only inside keys.
   * Supergraph files store it under this name.
   */
  standby?: boolean;
  /** Serves the field only while this progressive override label is on, or off. */
  label?: { name: string; on: boolean };
  /** Inputs from the parent. They travel in the representation, unless `filledArguments` is set. */
  requires?: FieldSet;
  filledArguments?: readonly VariableArgument[];
  provides?: FieldSet;
  /** Public and own names of renamed arguments. */
  renamedArguments?: readonly (readonly [string, string])[];
  /** Arguments whose public default must be sent, as it is not this subgraph's; or this input field. */
  sentDefaults?: readonly string[];
  /** The formats of its `@cacheTag`s, in the subgraph's own names. */
  cacheTags?: readonly string[];
}

export interface Delegation {
  subgraph: string;
  call: Call;
  requires: FieldSet;
  /** The named type that the call's last segment returns. */
  resultType: string;
}

/** A `@listSize`. A name with dots leads into an input object, or to a list further down. */
export interface ListSize {
  readonly assumedSize?: number;
  readonly slicingArguments: readonly string[];
  /** The size when no slicing argument is given, where the schema cannot show that as a default. */
  readonly slicingDefault?: number;
  readonly sizedFields: readonly string[];
  readonly requireOneSlicingArgument: boolean;
}

export interface FieldModel extends InputValue {
  listSize?: ListSize;
  args: InputValue[];
  sources: FieldSource[];
  delegation?: Delegation;
  access?: readonly AccessRule[];
  /** Arguments that the fields below this one can read as scoped context data. */
  scopes?: readonly { name: string; argument: string }[];
}

export interface TypeSource {
  subgraph: string;
  name: string;
  possibleTypes?: readonly string[];
  interfaceObject?: boolean;
  /** As in a `FieldSource`. */
  cacheTags?: readonly string[];
}

export interface Lookup {
  subgraph: string;
  via?: string;
  /** Empty for a lookup that serves only fields with inputs. */
  key: FieldSet;
  /** Absent for `_entities`, whose one argument is the representation. */
  call?: Call;
  /** Whether one call takes a list of keys. */
  many: boolean;
  /** The result's own field that holds the key. Results are joined by position without it. */
  joinBy?: string;
}

export interface TypeModel extends Element {
  kind: TypeKind;
  sources: Map<string, TypeSource>;
  fields: Map<string, FieldModel>;
  interfaces: string[];
  members: string[];
  values: Element[];
  lookups: Lookup[];
  /** A keyless grouping type: asking several subgraphs for it repeats no side effect. */
  namespace?: boolean;
  /** Stays in the public schema even when no field leads to it. */
  pinned?: boolean;
  oneOf?: boolean;
  specifiedBy?: string;
}

export interface DirectiveModel extends Element {
  args: InputValue[];
  locations: string[];
  repeatable: boolean;
  /** The subgraphs that understand it in operations. */
  subgraphs: string[];
  /** `subgraph LOCATION`, where that subgraph's own definition would refuse it. */
  misfits?: string[];
}

export interface SupergraphModel {
  description?: string;
  readonly subgraphs: Map<string, SubgraphInfo>;
  readonly types: Map<string, TypeModel>;
  readonly directives: Map<string, DirectiveModel>;
}

export const ROOT_TYPES = {
  query: 'Query',
  mutation: 'Mutation',
  subscription: 'Subscription',
} as const;

export function isRootType(name: string): boolean {
  return name === 'Query' || name === 'Mutation' || name === 'Subscription';
}

export function isAbstract(type: { kind: TypeKind }): boolean {
  return type.kind === 'interface' || type.kind === 'union';
}

export function isComposite(type: { kind: TypeKind } | undefined): boolean {
  return type !== undefined && (type.kind === 'object' || isAbstract(type));
}

export function emptyType(name: string, kind: TypeKind): TypeModel {
  return {
    name,
    kind,
    sources: new Map(),
    fields: new Map(),
    interfaces: [],
    members: [],
    values: [],
    lookups: [],
  };
}

/** Where an object can be: in a subgraph, or in a subgraph that knows it only as an `@interfaceObject`. */
export function locationIdOf(source: { subgraph: string; via?: string }): string {
  return source.via === undefined ? source.subgraph : `${source.subgraph} as ${source.via}`;
}
