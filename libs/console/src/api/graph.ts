// What one gateway serves.

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly code?: string;
  readonly message: string;
  readonly remedy?: string;
  readonly location?: { readonly source?: string; readonly line: number; readonly column: number };
}

export interface ServiceSummary {
  readonly name: string;
  readonly source: 'registry' | 'file' | 'poll' | 'supergraph' | 'local';
  /** A service that cannot be called composes, but nobody on call would say that it is live. */
  readonly state: 'live' | 'set-aside' | 'missing' | 'no-address' | 'failing';
  /** Every call from this replica since then has failed. The page goes by `SubgraphHealth`. */
  readonly outage?: { readonly since: number; readonly message: string };
  readonly url?: string;
  /** Labels of the versions being served, newest first. */
  readonly versions: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
  /** Whether any version of it is in the graph: if it is not live, its last good one. */
  readonly inGraph: boolean;
  readonly dialect?: 'plain' | 'federation' | 'stitching' | 'bramble' | 'composite';
}

/** A type through which an operation can pass from one service to another. */
export interface Join {
  readonly type: string;
  readonly keys: readonly string[];
  /** The services that have the type. */
  readonly services: readonly string[];
  /** Other services, to which some of its fields are delegated. */
  readonly delegates: readonly string[];
}

export interface PublicName {
  readonly name: string;
  readonly owners: readonly string[];
  readonly state: 'served' | 'prefixed' | 'reserved';
  /** For a name with a prefix, the one that its owners asked for. */
  readonly requested?: string;
}

export interface Visibility {
  readonly profiles: readonly string[];
  readonly defaultProfile?: string;
}

export interface Overview {
  readonly federation: string;
  /** Absent while no schema is served. */
  readonly graphId?: string;
  /** Absent for a gateway that has none. */
  readonly registry?: 'connecting' | 'connected' | 'disconnected' | 'closed';
  readonly services: readonly ServiceSummary[];
  /** Those that belong to no one service. */
  readonly diagnostics: readonly Diagnostic[];
  readonly joins: readonly Join[];
  /** Those that are prefixed or reserved. */
  readonly names: readonly PublicName[];
  readonly visibility?: Visibility;
}

export interface SourceFile {
  readonly name: string;
  readonly text: string;
}

export interface Hunk {
  readonly oldStart: number;
  readonly oldLines: number;
  readonly newStart: number;
  readonly newLines: number;
  /** Each starts with `+`, `-` or a space. */
  readonly lines: readonly string[];
}

export interface FileDiff {
  readonly name: string;
  readonly hunks: readonly Hunk[];
}

export interface ServiceDocuments {
  readonly served: readonly SourceFile[];
  readonly rejected: readonly SourceFile[];
  /** From what is served to what was set aside, when there are both. */
  readonly diff: readonly FileDiff[];
}

/** A field, an input field, an argument or an enum value. */
export interface MemberView {
  readonly name: string;
  readonly type?: string;
  readonly defaultValue?: string;
  readonly description?: string;
  readonly deprecation?: string;
  readonly args?: readonly MemberView[];
  /** The services that resolve it: only a field has any. */
  readonly owners?: readonly string[];
}

export interface TypeView {
  readonly name: string;
  readonly kind?: string;
  readonly description?: string;
  readonly services: readonly string[];
  readonly keys: readonly string[];
  readonly interfaces: readonly string[];
  readonly possibleTypes: readonly string[];
  readonly members: readonly MemberView[];
}
