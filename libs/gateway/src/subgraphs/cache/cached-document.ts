import type { SubgraphCacheSettings } from '../../../../config/src/index.js';
import type { SingleCall } from '../../../../executor/src/index.js';
import { CallDocument } from './contents/call-document.js';
import type { OwnSchema } from './contents/own-schema.js';
import { configuredLifetime, type ConfiguredLifetime } from './lifetime.js';

/** After this many responses without a lifetime, and none with one, Redis is not asked any more. */
const MAX_REFUSALS = 20;

const UNCONFIGURED: ConfiguredLifetime = {
  maxAge: undefined,
  staleWhileRevalidate: 0,
  staleIfError: 0,
  override: false,
};

/** The document of single calls to one subgraph, and how its responses have turned out. */
export class CachedDocument {
  hasBeenStored = false;
  refusals = 0;
  private parsed: CallDocument | undefined;
  private configured: ConfiguredLifetime | undefined;

  constructor(
    /** Stands for the text, the subgraph, the schema and the settings. */
    readonly digest: string,
    private readonly settings: SubgraphCacheSettings | undefined,
    private readonly schemaOf: () => OwnSchema,
  ) {}

  get mayBeCached(): boolean {
    return this.hasBeenStored || this.refusals < MAX_REFUSALS;
  }

  /** Whether others who need one of its results had better wait for a call under way. */
  get isWorthWaitingFor(): boolean {
    return this.hasBeenStored || this.refusals === 0;
  }

  /** Parsed on first use, as most documents that have no lifetime never need it. */
  read(call: SingleCall): CallDocument {
    return (this.parsed ??= new CallDocument(this.schemaOf(), call));
  }

  configuredLifetime(call: SingleCall): ConfiguredLifetime {
    if (!this.settings) return UNCONFIGURED;
    return (this.configured ??= configuredLifetime(this.settings, this.read(call)));
  }
}
