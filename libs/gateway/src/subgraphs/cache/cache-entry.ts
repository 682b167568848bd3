import { parseExactJson } from '../../../../executor/src/index.js';
import type { Contents } from './contents/call-document.js';
import type { Lifetime } from './lifetime.js';

const FORMAT = '1';
/** Parsed JSON takes several times the room of its text, and each entry has a place in a table. */
const BYTES_PER_CHARACTER = 3;
const BYTES_PER_ENTRY = 400;

interface Header {
  readonly subgraph: string;
  readonly epoch: string;
  /** The invalidation log's last number at which the value is known to have been current. */
  sequence: number;
  readonly lifetime: Lifetime;
  readonly contents: Contents;
}

/** The result of one single call. */
export interface CacheEntry extends Header {
  /** Never handed out: the executor gets copies. */
  readonly value: unknown;
  /** It has been evicted, or replaced by a newer one. */
  isDropped: boolean;
  readonly bytes: number;
  /** Until when no further refresh of it is begun. */
  refreshAfter: number;
}

/** The format, the header and the value, each on a line. */
export function encodeEntry(header: Header, json: string): string {
  return `${FORMAT}\n${JSON.stringify(header)}\n${json}`;
}

export function createEntry(header: Header, value: unknown, text: string): CacheEntry {
  const { subgraph, epoch, sequence, lifetime, contents } = header;
  const bytes = text.length * BYTES_PER_CHARACTER + BYTES_PER_ENTRY;
  return {
    subgraph,
    epoch,
    sequence,
    lifetime,
    contents,
    value,
    isDropped: false,
    bytes,
    refreshAfter: 0,
  };
}

/** Undefined for another format, or a damaged text. */
export function decodeEntry(text: string, exactNumbers: boolean): CacheEntry | undefined {
  const [format, headerText, json] = text.split('\n');
  if (format !== FORMAT) return undefined;
  try {
    const header = JSON.parse(headerText) as Header;
    const { sequence, lifetime, contents } = header;
    const isWhole =
      Number.isFinite(sequence + lifetime.bornAt + lifetime.freshUntil + lifetime.keptUntil) &&
      Array.isArray(contents.tags) &&
      contents.objects.every(([, keys]) => keys.every(Boolean));
    if (!isWhole) return undefined;
    return createEntry(header, exactNumbers ? parseExactJson(json) : JSON.parse(json), text);
  } catch {
    return undefined;
  }
}
