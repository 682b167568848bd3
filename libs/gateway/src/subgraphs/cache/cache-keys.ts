import { randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache/raw';
import { sha256 } from '../../../../common/src/index.js';
import type { CacheSettings, SubgraphCacheSettings } from '../../../../config/src/index.js';
import {
  encodeRequest,
  stringifyExactJson,
  type SingleCall,
  type SingleCalls,
  type SubgraphRequest,
} from '../../../../executor/src/index.js';
import { getOrCreate } from '../../../../supergraph/src/index.js';
import type { ServedGraph } from '../../core/index.js';
import { TRACING_HEADERS, type HeaderLines } from '../http/request-headers.js';
import type { SubgraphEndpoint } from '../http/subgraph-endpoint.js';
import { CachedDocument } from './cached-document.js';
import { OwnSchema } from './contents/own-schema.js';

const DOCUMENT_CHARACTERS = 200_000;

/** Who is asking, as far as the subgraph can tell. */
export interface Caller {
  /** Stands for every header that may change a result. */
  readonly digest: string;
  readonly isIdentified: boolean;
  readonly unkeyedHeaders: readonly string[];
}

export interface KeyedCall {
  /** Its place among the single calls of its request. */
  readonly index: number;
  readonly call: SingleCall;
  readonly document: CachedDocument;
  readonly key: string;
}

/**
 * Makes keys, for one graph under one version of the settings. A key holds all that a
 * subgraph is told, so it keeps callers apart even if the subgraph forgets to say `private`.
 */
export class CacheKeys {
  private readonly id = randomUUID();
  private readonly ignored: ReadonlySet<string>;
  private readonly identifying: ReadonlySet<string>;
  private readonly schemas = new Map<string, OwnSchema>();
  private readonly documents = new LRUCache<string, Map<string, CachedDocument>>({
    maxSize: DOCUMENT_CHARACTERS,
    sizeCalculation: (_documents, query) => query.length + 100,
  });

  constructor(
    readonly graph: ServedGraph,
    readonly settings: CacheSettings,
  ) {
    const lower = (names: string[]): string[] => names.map((name) => name.toLowerCase());
    this.identifying = new Set(lower(settings.privateHeaders));
    this.ignored = new Set([...TRACING_HEADERS, ...lower(settings.ignoreHeaders)]);
  }

  settingsOf(subgraph: string): SubgraphCacheSettings | undefined {
    const { subgraphs } = this.settings;
    return Object.hasOwn(subgraphs, subgraph) ? subgraphs[subgraph] : undefined;
  }

  keyCalls(
    endpoint: SubgraphEndpoint,
    { exactNumbers }: SubgraphRequest,
    calls: readonly SingleCall[],
    caller: Caller,
  ): KeyedCall[] {
    const stringify = exactNumbers ? stringifyExactJson : JSON.stringify;
    let document: CachedDocument;
    let prefix: string;
    return calls.map((call, index) => {
      const previous = index > 0 ? calls[index - 1] : undefined;
      if (call.query !== previous?.query || call.fields.length !== previous.fields.length) {
        document = this.documentOf(endpoint, call);
        prefix = `${document.digest}${caller.digest}${exactNumbers ? '!' : ''}`;
      }
      return { index, call, document, key: prefix + stringify(call.variables) };
    });
  }

  /** Stands for the keys of all of a request's calls, in their order. */
  keyRequest(
    { name, url }: SubgraphEndpoint,
    fetch: SubgraphRequest,
    single: SingleCalls,
    caller: Caller,
  ): string {
    const parts = [this.id, name, url, caller.digest, fetch.exactNumbers, single.layout];
    return JSON.stringify(parts) + encodeRequest(fetch);
  }

  private documentOf({ name, url }: SubgraphEndpoint, call: SingleCall): CachedDocument {
    const bySubgraph = getOrCreate(this.documents, call.query, () => new Map());
    // One text can be a root selection in one plan, and a delegation in another.
    return getOrCreate(bySubgraph, `${call.fields.length} ${name}`, () => {
      const { graph, settings } = this;
      const own = this.settingsOf(name);
      const rules = [own, settings.ignoreHeaders, settings.privateHeaders];
      const digest = shortDigest([graph.id, name, url, rules, call.fields, call.query]);
      const schemaOf = (): OwnSchema =>
        getOrCreate(this.schemas, name, () => new OwnSchema(graph.supergraph.types, name));
      return new CachedDocument(digest, own, schemaOf);
    });
  }

  /** `lines` must be the headers as they are sent. */
  callerOf({ settings }: SubgraphEndpoint, lines: HeaderLines): Caller {
    const keyed: [name: string, value: string][] = [];
    const unkeyedHeaders: string[] = [];
    let isIdentified = false;
    for (let at = 0; at < lines.length; at += 2) {
      const [name, value] = [lines[at].toLowerCase(), lines[at + 1]];
      if (this.ignored.has(name)) {
        unkeyedHeaders.push(name);
        continue;
      }
      keyed.push([name, value]);
      isIdentified ||= this.identifying.has(name) && value !== settings.headers.fixed[name];
    }
    // Clients send their headers in any order, but the order of one header's values counts.
    keyed.sort(([left], [right]) => Number(left > right) - Number(left < right));
    return { digest: keyed.length > 0 ? shortDigest(keyed) : '', isIdentified, unkeyedHeaders };
  }
}

/** All 256 bits, in few characters. */
function shortDigest(value: unknown): string {
  return Buffer.from(sha256(JSON.stringify(value)), 'hex').toString('base64url');
}
