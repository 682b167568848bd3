import type { ForwardedVariable, Plan } from '../../planner/src/index.js';
import { getOrCreate } from '../../supergraph/src/index.js';
import type { Batch } from './batch.js';

/** The text of one request, and the names that it uses. */
export interface Document {
  readonly query: string;
  readonly forwarded: readonly ForwardedVariable[];
  /** For each part of the batch, the key of its result. */
  readonly aliases: readonly string[];
  /** For each part, the names of its input variables. */
  readonly variableNames: readonly (readonly string[])[];
}

/** Each fetch of a batch, followed by the number of its parts. */
type Layout = readonly (object | number)[];

interface Entry {
  readonly layout: Layout;
  document?: Document;
  /** A large document is not part of the plan's measured size, so the collector may take it. */
  weak?: WeakRef<Document>;
}

const MAX_SMALL_PARTS = 8;
const LAYOUTS_PER_FETCH = 4;

/** The documents of one plan. Which steps travel together, and how often, is known only at run time. */
export class Documents {
  private readonly entriesByFirstFetch = new Map<unknown, Entry[]>();

  constructor(private readonly plan: Plan) {}

  of(batch: Batch): Document {
    const layout = layoutOf(batch);
    const entries = getOrCreate(this.entriesByFirstFetch, layout[0], () => []);
    const entry = entries.find((known) => sameLayout(known.layout, layout));
    const known = entry?.document ?? entry?.weak?.deref();
    if (known) return known;
    const document = printDocument(this.plan, batch);
    if (entry) {
      entry.weak = new WeakRef(document);
    } else {
      const isSmall = batch.parts.length <= MAX_SMALL_PARTS;
      if (entries.push({ layout, document: isSmall ? document : undefined }) > LAYOUTS_PER_FETCH)
        entries.shift();
    }
    return document;
  }
}

function layoutOf({ root, parts }: Batch): Layout {
  const layout: (object | number)[] = root ? [root.fetch, 1] : [];
  for (const { fetch } of parts) {
    if (layout.at(-2) === fetch) (layout[layout.length - 1] as number)++;
    else layout.push(fetch, 1);
  }
  return layout;
}

function sameLayout(left: Layout, right: Layout): boolean {
  return left.length === right.length && left.every((item, index) => item === right[index]);
}

function printDocument({ operationName, variablePrefix }: Plan, { root, parts }: Batch): Document {
  const fetches = [...new Set([...(root ? [root.fetch] : []), ...parts.map(({ fetch }) => fetch)])];
  const forwarded = new Map(
    fetches.flatMap(({ variables }) => variables.map((one) => [one.name, one] as const)),
  );
  const definitions = [...forwarded.values()].map(({ definition }) => definition);
  const selections = root ? [root.fetch.selections] : [];
  const aliases: string[] = [];

  const variableNames = parts.map(({ fetch: { fields, inputVariables, text } }, index) => {
    // The first call keeps its own names where it can, so that the usual request looks as expected.
    const isFirst = index === 0 && !root;
    const isFree = (name: string): boolean =>
      isFirst && !(name in Object.prototype) && !/^_\d/.test(name);
    const names = inputVariables.map(({ name }, variable) =>
      inputVariables.length === 1 && isFree(name) && !forwarded.has(name)
        ? name
        : `${variablePrefix}${index}_${variable}`,
    );
    inputVariables.forEach(({ type }, variable) =>
      definitions.push(`$${names[variable]}: ${type}`),
    );
    const alias = isFree(fields[0]) ? fields[0] : `_${index}`;
    let selection = alias === fields[0] ? '' : `${alias}: `;
    for (const piece of text) selection += typeof piece === 'number' ? `$${names[piece]}` : piece;
    selections.push(selection);
    aliases.push(alias);
    return names;
  });

  const [{ operationType, directives }] = fetches;
  const name = operationName ? ` ${operationName}` : '';
  const parameters = definitions.length > 0 ? `(${definitions.join(', ')})` : '';
  const operation = `${operationType}${name}${parameters}${directives} { ${selections.join(' ')} }`;
  const query = [operation, ...new Set(fetches.flatMap(({ fragments }) => fragments))].join(' ');
  return { query, forwarded: [...forwarded.values()], aliases, variableNames };
}
