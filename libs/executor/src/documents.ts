import type { CallFetch, Plan, RemoteFetch } from '../../planner/src/index.js';
import type { Batch } from './batch.js';
import { capacityFor, printDocument, type Document, type Layout } from './print-document.js';

interface Entry {
  readonly layout: Layout;
  document?: Document;
  /** A large document is not part of the plan's measured size, so the collector may take it. */
  weak?: WeakRef<Document>;
}

const MAX_SMALL_PARTS = 8;
const LAYOUTS_PER_FETCH = 12;

const PRINTED = Symbol('documents');

/** Kept on their first fetch, which the plans of one template share, so that they go when it does. */
interface Printed {
  readonly entries: Entry[];
  nameless: Document | undefined;
}

/** Which steps travel together, and how often, is known only at run time. */
export function documentOf(plan: Plan, batch: Batch): Document {
  const layout = layoutOf(batch);
  const { entries } = printedFor(layout);
  const entry = entries.find((known) => sameLayout(known.layout, layout));
  const known = entry?.document ?? entry?.weak?.deref();
  if (known) return known;
  const document = printDocument(plan, layout);
  if (entry) {
    entry.weak = new WeakRef(document);
  } else {
    const isSmall = batch.parts.length <= MAX_SMALL_PARTS;
    if (entries.push({ layout, document: isSmall ? document : undefined }) > LAYOUTS_PER_FETCH)
      entries.shift();
  }
  return document;
}

/** For a batch of one call. Without the operation's name, it is the same for all who ask alike. */
export function namelessDocumentOf({ variablePrefix }: Plan, batch: Batch): Document {
  const layout = layoutOf(batch);
  const printed = printedFor(layout);
  return (printed.nameless ??= printDocument({ variablePrefix, operationName: undefined }, layout));
}

function printedFor({ root, series }: Layout): Printed {
  const fetch: RemoteFetch & { [PRINTED]?: Printed } = root ?? series[0].fetch;
  return (fetch[PRINTED] ??= { entries: [], nameless: undefined });
}

function layoutOf({ root, parts }: Batch): Layout {
  const series: { fetch: CallFetch; capacity: number }[] = [];
  for (const { fetch } of parts) {
    const last = series.at(-1);
    if (last?.fetch === fetch) last.capacity++;
    else series.push({ fetch, capacity: 1 });
  }
  for (const one of series) one.capacity = capacityFor(one.capacity);
  return { root: root?.fetch, series };
}

function sameLayout(left: Layout, right: Layout): boolean {
  return (
    left.root === right.root &&
    left.series.length === right.series.length &&
    left.series.every(
      ({ fetch, capacity }, index) =>
        fetch === right.series[index].fetch && capacity === right.series[index].capacity,
    )
  );
}
