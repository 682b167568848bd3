import type { ConstValueNode, DocumentNode, GraphQLSchema } from 'graphql';
import type { ValueRules } from '../../supergraph/src/index.js';

/*
 * A plan fetches into one tree of data, and then shapes that tree into the response. The tree's
 * keys are chosen by the planner, never by the client: `key` is always such a name.
 */

export type OperationType = 'query' | 'mutation' | 'subscription';

export interface Plan {
  readonly operationType: OperationType;
  readonly operationName: string | undefined;
  /** Each step comes after those that it depends on, and its id is its index. */
  readonly steps: readonly FetchStep[];
  /** @internal */
  readonly response: ObjectShape;
  readonly deferred: boolean;
  /** @internal Whether custom scalars are involved, whose numbers must pass digit for digit. */
  readonly exactNumbers: boolean;
  /** @internal No variable of the client's begins with this. */
  readonly variablePrefix: string;
  /** @internal Takes the names that the caller may not see out of a subgraph's error text. */
  readonly redact: (subgraph: string, text: string) => string;
  /** @internal A rough measure of the memory that the plan holds. */
  readonly bytes: number;
}

export interface FetchStep {
  readonly id: number;
  readonly subgraph: string;
  readonly dependsOn: readonly number[];
  /** @internal */
  readonly dependents: readonly number[];
  /** The keys that lead to the objects that this step completes. */
  readonly path: readonly string[];
  /** @internal Of those objects, it takes only the ones whose `__typename` is among these. */
  readonly typeNames: readonly string[] | undefined;
  /** @internal The deferred fragment that alone needs this step; 0 for none. */
  readonly deferral: number;
  /** @internal Steps that would send the same text share this object, and with it their calls. */
  readonly fetch: Fetch;
  /** @internal The value of each of the fetch's slots. */
  readonly inputs: readonly BoundValue[];
  /** @internal The keys that identify an object. One that has none of them is not looked up. */
  readonly keys: readonly string[];
  /** @internal */
  readonly outputs: readonly StepOutput[];
  /** @internal Whether the result is the value of the one output, not an object that holds the outputs. */
  readonly isValue: boolean;
  /** @internal Earlier mutation fields: if one is null though it may not be, this step must not run. */
  readonly guards: readonly FieldShape[];
  /** @internal The steps that were fused into this one. They run apart for an object that lacks an input. */
  readonly parts: readonly FetchStep[];
}

export interface StepOutput {
  readonly key: string;
  /** Other steps fetch other fields of the same object. */
  readonly shared: boolean;
  /** If it is null, the client loses the whole object anyway. */
  readonly bubbles: boolean;
}

export type Fetch = RootFetch | CallFetch | IntrospectionFetch;

export interface RemoteFetch {
  readonly operationType: OperationType;
  /** The directives of the operation, printed. */
  readonly directives: string;
  readonly variables: readonly ForwardedVariable[];
  readonly fragments: readonly string[];
}

export interface RootFetch extends RemoteFetch {
  readonly kind: 'root';
  readonly selections: string;
}

/** A lookup or a delegation: one root field, called with values from each object. */
export interface CallFetch extends RemoteFetch {
  readonly kind: 'call';
  /** The text of one call; a number stands for that slot's variable. */
  readonly text: readonly (string | number)[];
  readonly slots: readonly { readonly name: string; readonly type: string }[];
  /** The fields from the root down to the result. */
  readonly fields: readonly string[];
  /** `one`: a call for each key. `first`: the same, on a field made for lists. Else one call for all. */
  readonly join: 'one' | 'first' | 'position' | 'leadingPositions' | 'key';
}

export interface IntrospectionFetch {
  readonly kind: 'introspection';
  readonly schema: GraphQLSchema;
  readonly document: DocumentNode;
}

/** Under this alias a result carries the key that it is joined by. */
export const JOIN_KEY = '_0key';

/** The key of a field that the caller may not see begins with this, so that its errors can be masked. */
export const HIDDEN_KEY_PREFIX = '_0h_';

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
    | { readonly kind: 'field'; readonly key: string; readonly select?: BoundValue }
    | { readonly kind: 'byType'; readonly cases: ReadonlyMap<string, BoundValue> }
    | { readonly kind: 'object'; readonly fields: ReadonlyMap<string, BoundValue> }
    | { readonly kind: 'list' | 'first'; readonly items: readonly BoundValue[] }
    | { readonly kind: 'context'; readonly name: string }
    | {
        readonly kind: 'variable';
        readonly name: string;
        readonly renames?: InputRenames;
        readonly fallback?: BoundValue;
      }
  );

export interface ObjectShape {
  readonly fields: readonly FieldShape[];
  readonly deferred: readonly DeferredShape[];
  /** Several subgraphs each give a part of the object, so one part may be absent. */
  readonly partial: boolean;
}

export interface DeferredShape {
  readonly deferral: number;
  readonly label: string | undefined;
  readonly shape: ObjectShape;
}

export interface Refusal {
  readonly code: string;
  readonly message: string;
}

export interface FieldShape {
  readonly responseKey: string;
  readonly coordinate: string;
  /** Who gives its value. */
  readonly subgraph: string | undefined;
  /** Where its value is; without one the value is `typeName`, or else null. */
  readonly key: string | undefined;
  readonly typeName: string | undefined;
  readonly refusal: Refusal | undefined;
  readonly value: ValueShape;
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
