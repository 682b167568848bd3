/** What a service publishes to one federation. */
export interface SchemaDefinition {
  readonly name: string;
  /** The service's whole SDL, untransformed. Pass it through `normaliseSdl` before parsing. */
  readonly document: string;
  /** Extension files, then the `transformsDocument` if there is one. */
  readonly extensionDocuments: readonly string[];
  /** File names for diagnostics, by position in `extensionDocuments`. */
  readonly extensionNames?: readonly string[];
  readonly url?: string;
  /** An opaque label, such as a commit hash. */
  readonly version?: string;
}

export interface StoredDefinition extends SchemaDefinition {
  /** A digest of the name and documents. Layout, comments, address and label play no part. */
  readonly id: string;
}

/** The definitions that stand for one service in a graph. */
export interface ServiceVersions {
  readonly name: string;
  /** Time of first publication, in milliseconds: the earlier has precedence. */
  readonly since: number;
  /** One for each release, and never empty. Serve their intersection, and call the first. */
  readonly versions: readonly StoredDefinition[];
}

export interface PublishedService extends ServiceVersions {
  /** Running instances that hold a lease, by `releaseKey`. */
  readonly instances: Readonly<Record<string, number>>;
}

/** A service whose stored definition cannot be used. It has not been removed. */
export interface RegistryDiagnostic {
  readonly name: string;
  readonly code: 'MISSING' | 'UNREADABLE' | 'TOO_LARGE';
  readonly message: string;
}

export interface FederationState {
  /** In order of first publication, then name. */
  readonly services: readonly PublishedService[];
  readonly diagnostics: readonly RegistryDiagnostic[];
  /** Services taken out on purpose. One that is merely absent from `services` is not among them. */
  readonly removed: readonly string[];
}

/** One release in a service's history. Several may have the same definition. */
export interface Version {
  /** Unique in the federation, and rising. */
  readonly number: number;
  readonly id: string;
  readonly label?: string;
  readonly url?: string;
  readonly publishedAt: number;
  readonly active: boolean;
  /** An operator went back from it, so its instances do not bring it back. */
  readonly rolledBack?: boolean;
}

export interface Publication {
  /** False when the registry already held exactly this. */
  readonly changed: boolean;
  readonly version: Version;
}

export type ChangeAction = 'publish' | 'rollout' | 'rollback' | 'deactivate' | 'remove';

/** A change to the releases that stand for a service. */
export interface ChangelogEntry {
  readonly at: number;
  readonly service: string;
  readonly action: ChangeAction;
  readonly label?: string;
  /** Definition ids, newest first; empty for a service that is not in the graph. */
  readonly before: readonly string[];
  readonly after: readonly string[];
}

export interface ConnectionState {
  readonly status: 'connecting' | 'connected' | 'disconnected' | 'closed';
  /** Why it is disconnected. Holds no credential. */
  readonly error?: string;
  /** Why it refuses writes, while it is connected and can be read. */
  readonly refusal?: { readonly cause: RefusalCause; readonly message: string };
}

export type RefusalCause = 'out of memory' | 'read-only' | 'cannot save' | 'too few replicas';

export interface RegistryOptions {
  /** Larger definitions are refused when publishing, and reported when reading. Default 8 MiB. */
  readonly maxDefinitionBytes?: number;
  /** Versions kept for each service, besides those in use. Default 100. */
  readonly keepVersions?: number;
}
