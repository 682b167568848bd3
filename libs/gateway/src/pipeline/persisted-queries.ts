import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { LRUCache } from 'lru-cache/raw';
import type { Subscription } from 'rxjs';
import { sha256 } from '../../../common/src/index.js';
import { Registry } from '../../../registry/src/index.js';
import {
  badRequest,
  DocumentError,
  GatewaySettingsHost,
  isJsonObject,
  RequestError,
  type OperationParams,
} from '../core/index.js';

const CACHE_CHARACTERS = 8 * 1024 * 1024;
const ENTRY_OVERHEAD = 256;
const MAX_ID_LENGTH = 256;
/** How soon a replica notices that an operation is no longer registered. */
const RECHECK_REGISTERED_MS = 30_000;
/** How long a response waits for the other replicas to be able to see a new query. */
const SHARE_PATIENCE_MS = 200;

const NO_STORE = { 'cache-control': 'no-store' };

const bounded = {
  maxSize: CACHE_CHARACTERS,
  sizeCalculation: (query: string) => query.length + ENTRY_OVERHEAD,
};

interface NewQuery {
  readonly hash: string;
  readonly query: string;
}

/** Documents that clients name by hash or id, shared between replicas through the registry. */
@Injectable()
export class PersistedQueries implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly automatic = new LRUCache<string, string>(bounded);
  private readonly registered = new LRUCache<string, string>({
    ...bounded,
    ttl: RECHECK_REGISTERED_MS,
    noDeleteOnStaleGet: true,
  });
  private watching: Subscription | undefined;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly registry: Registry,
  ) {}

  /** Watching keeps a copy of the registered operations. Every other gateway watches for its schema. */
  onApplicationBootstrap(): void {
    const { supergraphFile, redis } = this.settings.current;
    if (supergraphFile && redis) this.watching = this.registry.watch(this.federation).subscribe();
  }

  onModuleDestroy(): void {
    this.watching?.unsubscribe();
  }

  appliesTo({ documentId, extensions }: OperationParams): boolean {
    return this.mode === 'only' || documentId !== undefined || !!extensions?.persistedQuery;
  }

  /**
   * Sees to it that `params.query` is set and allowed, or throws a `RequestError`.
   * Gives what to `keep` if it proves valid.
   */
  async resolve(params: OperationParams): Promise<NewQuery | undefined> {
    const id = idOf(params);
    if (this.mode === 'only') {
      params.query = await this.registeredOnly(id, params.query);
    } else if (this.mode === 'off') {
      if (params.query === undefined) throw notSupported(params);
    } else if (params.query === undefined) {
      params.query = await this.find(id);
      if (params.query === undefined) throw notFound(params);
    } else if (id !== undefined && params.documentId === undefined) {
      if (id !== sha256(params.query)) throw hashMismatch();
      return { hash: id, query: params.query };
    }
    return undefined;
  }

  async keep({ hash, query }: NewQuery): Promise<void> {
    this.automatic.set(hash, query);
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([
      // If the registry fails, the client sends the text again to the replica that lacks it.
      this.registry.operations.cache(this.federation, hash, query).catch(() => undefined),
      new Promise((resolve) => (timer = setTimeout(resolve, SHARE_PATIENCE_MS))),
    ]);
    clearTimeout(timer);
  }

  private get mode(): 'off' | 'automatic' | 'only' {
    return this.settings.current.persistedQueries.mode;
  }

  private get federation(): string {
    return this.settings.current.federationName;
  }

  private async find(id = ''): Promise<string | undefined> {
    return this.automatic.get(id) ?? this.findShared(id).catch(() => undefined);
  }

  private async findShared(id: string): Promise<string | undefined> {
    const registered = await this.findRegistered(id);
    if (registered !== undefined) return registered;
    const query = await this.registry.operations.cached(this.federation, id);
    if (query !== undefined) this.automatic.set(id, query);
    return query;
  }

  private async findRegistered(id: string): Promise<string | undefined> {
    const fresh = this.registered.get(id);
    if (fresh !== undefined) return fresh;
    const query = await this.registry.operations
      .registered(this.federation, id)
      .catch((error: unknown) => {
        // While Redis is down, what was registered goes on working.
        const stale = this.registered.get(id, { allowStale: true });
        if (stale === undefined) throw error;
        return stale;
      });
    if (query === undefined) this.registered.delete(id);
    else this.registered.set(id, query);
    return query;
  }

  /** What runs is always the registered text, whatever text came with its id. */
  private async registeredOnly(id: string | undefined, sent: string | undefined): Promise<string> {
    const key = id ?? (sent === undefined ? undefined : sha256(sent));
    if (key === undefined) throw badRequest('The request has no "documentId" and no "query".');
    const query = await this.findRegistered(key).catch(() => {
      const message = 'The list of registered operations cannot be read. Try again shortly.';
      throw new RequestError(503, 'REGISTRY_UNAVAILABLE', message);
    });
    if (query !== undefined) return query;
    const message = 'Only registered operations are allowed, and this one is not registered.';
    throw new RequestError(403, 'PERSISTED_QUERY_NOT_IN_LIST', message);
  }
}

function idOf({ documentId, extensions }: OperationParams): string | undefined {
  const id = documentId?.replace(/^sha256:/, '') ?? hashOf(extensions?.persistedQuery);
  if (id !== undefined && id.length > MAX_ID_LENGTH) {
    throw badRequest(`The id of a persisted query has at most ${MAX_ID_LENGTH} characters.`);
  }
  return id;
}

function hashOf(extension: unknown): string | undefined {
  if (!extension) return undefined;
  if (isJsonObject(extension) && extension.version === 1) {
    if (typeof extension.sha256Hash === 'string') return extension.sha256Hash;
  }
  throw badRequest('"persistedQuery" must be { "version": 1, "sha256Hash": "…" }.');
}

// Clients match these two messages to the letter. One that sent a hash responds by sending the text,
// but some give up at any status other than 200.
function notFound({ documentId }: OperationParams): RequestError {
  const status = documentId === undefined ? 200 : 404;
  return new DocumentError(status, 'PERSISTED_QUERY_NOT_FOUND', 'PersistedQueryNotFound', NO_STORE);
}

function notSupported({ documentId }: OperationParams): RequestError {
  const status = documentId === undefined ? 200 : 400;
  const code = 'PERSISTED_QUERY_NOT_SUPPORTED';
  return new DocumentError(status, code, 'PersistedQueryNotSupported', NO_STORE);
}

function hashMismatch(): RequestError {
  const message = '"sha256Hash" is not the SHA-256 of "query" in lower-case hexadecimal.';
  return new RequestError(400, 'PERSISTED_QUERY_HASH_MISMATCH', message);
}
