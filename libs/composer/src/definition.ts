import type { Contracts, Dialect } from '../../supergraph/src/index.js';

/** SDL text, and the name under which diagnostics point into it. */
export interface SourceText {
  readonly name: string;
  readonly text: string;
}

/** A `@stitch` directive, given in settings. */
export interface StitchSetting {
  readonly fieldName: string;
  readonly key: string;
  readonly arguments?: string;
  readonly typeName?: string;
}

export interface SubgraphDefinition {
  readonly name: string;
  readonly url?: string;
  readonly schema: SourceText;
  /** Extension files, and the `extend schema @_rename…` document that holds the transformations. */
  readonly extensions?: readonly SourceText[];
  readonly stitch?: readonly StitchSetting[];
  /** Without it, the dialect is recognised from the schema. */
  readonly dialect?: Dialect;
  /** Set when the SDL came from `_service`, which marks Apollo Federation even with no `@key`. */
  readonly federated?: boolean;
  /** Set for the gateway's own resolvers, whose `@computed` fields extend remote types. */
  readonly local?: boolean;
  /** Set for a subgraph rebuilt from a supergraph file, whose directives say exactly who serves what. */
  readonly extracted?: boolean;
  /** During a rollout, the versions that this is the intersection of. Each one's rules hold. */
  readonly versions?: readonly SubgraphDefinition[];
}

/** Picks one value from those that subgraphs give, by subgraph name and in order of precedence. */
export type Merger<Value> = (
  values: ReadonlyMap<string, Value>,
  coordinate: string,
) => Value | undefined;

export interface ComposeOptions {
  /** Extension files given at the gateway. Their `@delegate` fields must name a schema. */
  readonly extensions?: readonly SourceText[];
  readonly onConflict?: 'prefix' | 'error';
  /** Refuses a remote subgraph that does not remove its root types. */
  readonly whitelistsOnly?: boolean;
  /** The key of Bramble boundary types. */
  readonly idFieldName?: string;
  /** `Type.field` to the subgraph that serves it: root entry points, and fields that are moving. */
  readonly fieldOwners?: Readonly<Record<string, string>>;
  /** What the gateway can supply as `$contextData`. Without it, delegations are not checked for that. */
  readonly contextData?: {
    /** The `Required` setting of each name in `ContextData`. */
    readonly required: Readonly<Record<string, boolean | undefined>>;
    readonly hasOtherSource: boolean;
  };
  readonly contracts?: Contracts;
  readonly mergeDescription?: Merger<string>;
  readonly mergeDeprecation?: Merger<string>;
  /** Values are GraphQL literals, such as `10` or `"name"`. */
  readonly mergeDefaultValue?: Merger<string>;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  /** Stable, such as `FIELD_TYPE_MISMATCH`. */
  readonly code: string;
  readonly message: string;
  readonly remedy: string;
  /** The subgraph to mend; absent for a fault in the gateway's own extension files. */
  readonly subgraph?: string;
  readonly coordinate?: string;
  readonly location?: { readonly source: string; readonly line: number; readonly column: number };
}
