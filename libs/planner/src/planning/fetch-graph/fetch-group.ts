import type { ArgumentNode, DirectiveNode } from 'graphql';
import {
  getOrCreate,
  type CallSegment,
  type FieldModel,
  type FieldSource,
  type Lookup,
  type TypeModel,
} from '../../../../supergraph/src/index.js';
import type { BoundValue, IntrospectionFetch, NestedField, OperationType } from '../../plan.js';
import type { FragmentDirectives } from '../select/fragment-directives.js';
import type { Deferral, ObjectsAtPath, ResponseField } from './planned-response.js';

/** One call to one subgraph, before it is printed as a step. */
export type FetchGroup = RootGroup | LookupGroup | DelegationGroup | IntrospectionGroup;

export interface GroupBase {
  readonly subgraph: string;
  /** The objects that it completes. */
  readonly node: ObjectsAtPath;
  /** Set if the node has objects of other types too. */
  readonly onlyType: TypeModel | undefined;
  readonly deferral: Deferral;
  readonly dependsOn: Set<FetchGroup>;
  /** Non-null mutation fields before it. If one of them fails, it must not run. */
  readonly precedingFields: readonly ResponseField[];
}

/** Selects root fields. */
export interface RootGroup extends GroupBase {
  readonly kind: 'root';
  readonly operationType: OperationType;
  readonly selection: OutgoingSelection;
}

/** Selects further fields of objects that the subgraph finds by their key. */
export interface LookupGroup extends GroupBase {
  readonly kind: 'lookup';
  readonly lookup: Lookup;
  readonly call: BoundCall;
  /** Where each object's key is in the data. */
  readonly keyAliases: readonly string[];
  selection: OutgoingSelection;
  /** The groups that were merged into this one, itself included. */
  parts?: LookupGroup[];
  nestedFields?: NestedField[];
}

/** Fetches one field by its `@delegate` path. */
export interface DelegationGroup extends GroupBase {
  readonly kind: 'delegation';
  readonly operationType: OperationType;
  readonly call: BoundCall;
  readonly alias: string;
  /** Absent for a leaf. */
  readonly selection: OutgoingSelection | undefined;
}

/** `__schema` or `__type`, which the gateway executes itself. */
export interface IntrospectionGroup extends GroupBase {
  readonly kind: 'introspection';
  readonly alias: string;
  readonly fetch: IntrospectionFetch;
}

/** A path of fields in a subgraph, with the variables that carry each object's values to it. */
export interface BoundCall {
  readonly segments: readonly BoundSegment[];
  readonly variables: InputVariable[];
}

export interface BoundSegment extends Pick<CallSegment, 'field' | 'constants'> {
  /** Indexes into the call's variables. */
  readonly variables: readonly number[];
}

export interface InputVariable {
  /** The argument that takes it. */
  readonly name: string;
  readonly type: string;
  readonly value: BoundValue;
}

/** A field as it is asked for, by the client or by the plan itself. */
export interface FieldRequest {
  readonly field: FieldModel;
  readonly args: readonly ArgumentNode[];
  readonly directives?: readonly DirectiveNode[];
  readonly fragments?: readonly FragmentDirectives[];
}

/** A directive of the client's, on the field or on a fragment around it, may change the value. */
export function hasDirectives({ directives, fragments }: FieldRequest): boolean {
  return fragments !== undefined || Boolean(directives?.length);
}

/** A field in a selection set for a subgraph. */
export interface OutgoingField {
  readonly alias: string;
  readonly request: FieldRequest;
  readonly source: FieldSource;
  /** Indexes of the call's variables that fill its `@require` arguments. */
  readonly variables: readonly number[];
  /** The index of the call's variable that turns it on. */
  readonly condition: number | undefined;
  readonly child: ObjectsAtPath | undefined;
  readonly selection: OutgoingSelection | undefined;
  /** The client asked for it and it is non-null, so its failure nulls the whole object. */
  bubbles: boolean;
}

/** A selection set that is being put together for a subgraph. */
export class OutgoingSelection {
  readonly fieldsByType = new Map<string, Map<string, OutgoingField>>();
  needsTypename = false;

  /** `typeName` is the type that it stands on; if that is not known, every field gets a fragment. */
  constructor(readonly typeName: string | undefined) {}

  get isEmpty(): boolean {
    return !this.needsTypename && this.fieldsByType.size === 0;
  }

  find(typeName: string, alias: string): OutgoingField | undefined {
    return this.fieldsByType.get(typeName)?.get(alias);
  }

  add(typeName: string, field: OutgoingField): OutgoingField {
    return getOrCreate(
      getOrCreate(this.fieldsByType, typeName, () => new Map()),
      field.alias,
      () => field,
    );
  }
}
