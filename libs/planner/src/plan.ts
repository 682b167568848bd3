import type { ConstValueNode, DocumentNode, FieldNode, GraphQLSchema } from 'graphql';
import type { FieldModel, TypeIndex, ValueRules } from '../../supergraph/src/index.js';

/*
 * A plan fetches into one tree of data, and then shapes that tree into the response. The tree's
 * properties are aliases that the planner chooses, never the client.
 */

export type OperationType = 'query' | 'mutation' | 'subscription';

export interface Plan {
  readonly operationType: OperationType;
  readonly operationName: string | undefined;
  /** Each is a `FetchStep`. It comes after those that it depends on, and its id is its index. */
  readonly steps: readonly Step[];
  /** @internal */
  readonly response: ObjectShape;
  readonly deferred: boolean;
  /** @internal */
  readonly costFormula: CostFormula;
  /** @internal Whether custom scalars are involved, whose numbers must pass digit for digit. */
  readonly exactNumbers: boolean;
  /** @internal Whether some input comes from an object above. Each object must then have one parent. */
  readonly readsAncestors: boolean;
  /** @internal Whether a key or an input has arguments, which the client's literals may equal. */
  readonly comparesArguments: boolean;
  /** @internal No variable of the client's begins with this. */
  readonly variablePrefix: string;
  /** @internal Takes the names that the caller may not see out of a subgraph's error text. */
  readonly redact: (subgraph: string, text: string) => string;
  /** @internal A rough measure of the memory that the plan holds. */
  readonly bytes: number;
}

/** A step of any kind, as the executor tells them apart. */
export type Step = RootStep | LookupStep | DelegationStep | IntrospectionStep;

/** One call to one subgraph. */
export interface FetchStep {
  readonly id: number;
  readonly subgraph: string;
  readonly dependsOn: readonly number[];
  /** @internal */
  readonly dependents: readonly number[];
  /** The aliases that lead to the objects that this step completes. */
  readonly path: readonly string[];
  /** @internal Of those objects, it takes only the ones whose `__typename` is among these. */
  readonly typeNames: readonly string[] | undefined;
  /** @internal The deferred fragment that alone needs this step; 0 for none. */
  readonly deferral: number;
  /** @internal What it writes into each object. */
  readonly outputs: readonly StepOutput[];
  /** @internal Earlier mutation fields: if one is null though it may not be, this step must not run. */
  readonly precedingFields: readonly FieldShape[];
}

/** Selects root fields. */
export interface RootStep extends FetchStep {
  /** @internal */
  readonly kind: 'root';
  /** @internal */
  readonly fetch: RootFetch;
}

/** Selects further fields of objects, which the subgraph finds by their key. */
export interface LookupStep extends FetchStep {
  /** @internal */
  readonly kind: 'lookup';
  /** @internal Steps that would send the same text share this object, and with it their calls. */
  readonly fetch: CallFetch;
  /** @internal The value of each of the fetch's input variables. */
  readonly inputs: readonly BoundValue[];
  /** @internal Where an object's key is. An object that has no part of it is not looked up. */
  readonly keyAliases: readonly string[];
  /** @internal The steps that were merged into this one. They run apart for an object that lacks an input. */
  readonly parts: readonly LookupStep[];
  /** @internal */
  readonly nestedFields: readonly NestedField[] | undefined;
}

/** A field further down in a lookup, with `@fromContext` inputs. It is not fetched where one has failed. */
export interface NestedField {
  readonly path: readonly string[];
  readonly alias: string;
  /** As they are read from the objects at `path`. */
  readonly inputs: readonly BoundValue[];
}

/** Fetches the value of one `@delegate` field. */
export interface DelegationStep extends FetchStep {
  /** @internal */
  readonly kind: 'delegation';
  /** @internal */
  readonly fetch: CallFetch;
  /** @internal */
  readonly inputs: readonly BoundValue[];
}

/** Executes `__schema` or `__type` in the gateway. */
export interface IntrospectionStep extends FetchStep {
  /** @internal */
  readonly kind: 'introspection';
  /** @internal */
  readonly fetch: IntrospectionFetch;
}

/** A step that sends values from each of its objects. */
export type CallStep = LookupStep | DelegationStep;

export interface StepOutput {
  readonly alias: string;
  /** Other steps fetch other fields of the same object. */
  readonly shared: boolean;
  /** If it is null, the client loses the whole object anyway. */
  readonly bubbles: boolean;
}

export interface RemoteFetch {
  readonly operationType: OperationType;
  /** The directives of the operation, printed. */
  readonly directives: string;
  readonly variables: readonly ForwardedVariable[];
  readonly fragments: readonly string[];
}

export interface RootFetch extends RemoteFetch {
  readonly selections: string;
}

/** A lookup or a delegation: one root field, called with values from each object. */
export interface CallFetch extends RemoteFetch {
  /** The text of one call; a number stands for that input variable. */
  readonly text: readonly (string | number)[];
  readonly inputVariables: readonly {
    readonly name: string;
    readonly type: string;
    /** It takes a list with an item for each object. Objects share a call if their other variables are equal. */
    readonly isList: boolean;
  }[];
  /** The fields from the root down to the result. */
  readonly fields: readonly string[];
  /**
   * How results get to their objects. `one`: a call for each object. The rest make one call for
   * many, whose results are matched by `position`, by `leadingPositions` (the list may end early) or
   * by `key`.
   */
  readonly join: 'one' | 'position' | 'leadingPositions' | 'key';
}

export interface IntrospectionFetch {
  readonly schema: GraphQLSchema;
  readonly document: DocumentNode;
}

/** Under this alias a result carries the key that it is joined by. */
export const JOIN_ALIAS = '_0key';

/** The alias of a field that the caller may not see begins with this, so that its errors can be masked. */
export const HIDDEN_ALIAS_PREFIX = '_0h_';

export interface ForwardedVariable {
  readonly name: string;
  /** `$name: Type = default`, in the subgraph's names. */
  readonly definition: string;
  readonly renames: InputRenames | undefined;
}

/** From the public names of an input's fields to a subgraph's own. May refer to itself. */
export type InputRenames = ReadonlyMap<string, InputRename>;

export interface InputRename {
  readonly name: string;
  readonly renames?: InputRenames;
  /** The public default, where the subgraph has none: it is sent if the field is left out. */
  readonly fallback?: { readonly node: ConstValueNode; readonly value: unknown };
}

/** A value for a subgraph, to be read from an object of the data tree or from the request. */
export type BoundValue = ValueRules &
  (
    | { readonly kind: 'constant'; readonly value: string | boolean | null | undefined }
    | { readonly kind: 'number'; readonly text: string }
    | { readonly kind: 'field'; readonly alias: string; readonly select?: BoundValue }
    | { readonly kind: 'byType'; readonly cases: ReadonlyMap<string, BoundValue> }
    | { readonly kind: 'object'; readonly fields: ReadonlyMap<string, BoundValue> }
    | { readonly kind: 'list' | 'first' | 'allReadable'; readonly items: readonly BoundValue[] }
    | { readonly kind: 'context'; readonly name: string }
    | { readonly kind: 'ancestor'; readonly options: readonly AncestorValue[] }
    | {
        readonly kind: 'variable';
        readonly name: string;
        readonly renames?: InputRenames;
        readonly fallback?: BoundValue;
      }
  );

/** A value on an object above. Of several, the first whose object has one of the types counts. */
export interface AncestorValue {
  /** 1 for the parent. */
  readonly levelsUp: number;
  /** Absent if the object can have no other type. */
  readonly typeNames: readonly string[] | undefined;
  readonly value: BoundValue;
}

export interface ObjectShape {
  readonly fields: readonly FieldShape[];
  readonly deferred: readonly DeferredShape[];
  /** Several subgraphs each give a part of the object, so one part may be absent. */
  readonly partial: boolean;
}

export interface DeferredShape {
  /** The deferrals whose steps fetch it. */
  readonly waitsFor: readonly number[];
  readonly label: string | undefined;
  readonly shape: ObjectShape;
}

export interface Denial {
  readonly code: string;
  readonly message: string;
}

export interface FieldShape {
  readonly responseKey: string;
  readonly coordinate: string;
  /** Who gives its value. */
  readonly subgraph: string | undefined;
  /** Where its value is; without one the value is `typeName`, or else null. */
  readonly alias: string | undefined;
  readonly typeName: string | undefined;
  readonly denial: Denial | undefined;
  readonly value: ValueShape;
  /** The same field from further subgraphs. The first that is not null counts. */
  readonly alternatives?: readonly FieldShape[];
}

/** `text` is a custom scalar of the subgraph's that clients get as a string. */
export type ScalarKind = 'String' | 'ID' | 'Int' | 'Float' | 'Boolean' | 'opaque' | 'text';

export type NamedShape =
  | { readonly kind: 'scalar'; readonly scalar: ScalarKind }
  | { readonly kind: 'enum'; readonly values: ReadonlySet<string> }
  | { readonly kind: 'object'; readonly shape: ObjectShape }
  | { readonly kind: 'abstract'; readonly shapesByTypeName: ReadonlyMap<string, ObjectShape> };

export type ValueShape = { readonly nonNull: boolean } & (
  NamedShape | { readonly kind: 'list'; readonly item: ValueShape }
);

/** What an operation's cost is made of. The cost itself depends on its variables. */
export interface CostFormula {
  readonly types: TypeIndex;
  readonly root: SelectionTerm;
}

export interface SelectionTerm {
  /** Each entry is one field, as the types that it applies to have it. The dearest of those counts. */
  readonly fields: readonly (readonly FieldTerm[])[];
  /** Several fields lead here, so it is worth remembering within one estimate. */
  isShared: boolean;
}

export interface FieldTerm {
  readonly model: FieldModel;
  readonly args: FieldNode['arguments'];
  readonly weight: number;
  readonly isList: boolean;
  readonly below: SelectionTerm | undefined;
  /** Fetched only because another field requires it, so the client has no say in its arguments. */
  readonly isInput: boolean;
}
