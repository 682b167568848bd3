import type { CallFetch, ForwardedVariable, Plan, RootFetch } from '../../planner/src/index.js';

/*
 * A service parses and validates each document that it has not seen. So a field that is called once
 * for each object is printed a power of two times, and `@include` turns off the calls that are left
 * over. For 5 to 8 objects:
 *
 *   { _0 _1 _2 _3 _4 ... @include(if: $_if5) { _5 _6 } ... @include(if: $_if7) { _7 } }
 */

/** Which fetches a document has, and how many calls of each it has room for. */
export interface Layout {
  readonly root: RootFetch | undefined;
  readonly series: readonly { readonly fetch: CallFetch; readonly capacity: number }[];
}

/** The text of one request, and the names that it uses. */
export interface Document {
  readonly query: string;
  readonly forwarded: readonly ForwardedVariable[];
  /** For each series of the layout, its calls. */
  readonly blocks: readonly (readonly Block[])[];
}

/** Calls that are made all or not at all. */
export interface Block {
  /** The variable that turns them on. The first block of a series has none. */
  readonly condition: string | undefined;
  readonly calls: readonly PrintedCall[];
}

export interface PrintedCall {
  /** The key of its result. */
  readonly alias: string;
  readonly variableNames: readonly string[];
}

/** Up to this many calls are printed as they are. */
const MAX_EXACT = 4;

export function capacityFor(calls: number): number {
  return calls <= MAX_EXACT ? calls : 2 ** Math.ceil(Math.log2(calls));
}

/** More than half of the capacity is always used. The rest halves, so that any number can be made of it. */
function blockSizes(capacity: number): number[] {
  if (capacity <= MAX_EXACT) return [capacity];
  const sizes = [capacity / 2 + 1];
  for (let size = capacity / 4; size >= 1; size /= 2) sizes.push(size);
  return sizes;
}

export function printDocument(
  { operationName, variablePrefix }: Pick<Plan, 'operationName' | 'variablePrefix'>,
  { root, series }: Layout,
): Document {
  const fetches = [...new Set([...(root ? [root] : []), ...series.map(({ fetch }) => fetch)])];
  const forwarded = new Map(
    fetches.flatMap(({ variables }) => variables.map((one) => [one.name, one] as const)),
  );
  const definitions = [...forwarded.values()].map(({ definition }) => definition);
  const selections = root ? [root.selections] : [];
  let printedCalls = 0;

  const printCall = ({ fields, inputVariables, text }: CallFetch): PrintedCall => {
    const index = printedCalls++;
    // The first call keeps its own names where it can, so that the usual request looks as expected.
    const isFree = (name: string): boolean =>
      index === 0 && !root && !(name in Object.prototype) && !/^_\d/.test(name);
    const variableNames = inputVariables.map(({ name, type }, variable) => {
      const keepsName = inputVariables.length === 1 && isFree(name) && !forwarded.has(name);
      const own = keepsName ? name : `${variablePrefix}${index}_${variable}`;
      definitions.push(`$${own}: ${type}`);
      return own;
    });
    const alias = isFree(fields[0]) ? fields[0] : `_${index}`;
    let selection = alias === fields[0] ? '' : `${alias}: `;
    for (const piece of text)
      selection += typeof piece === 'number' ? `$${variableNames[piece]}` : piece;
    selections.push(selection);
    return { alias, variableNames };
  };

  const printBlock = (fetch: CallFetch, length: number, isOptional: boolean): Block => {
    const condition = isOptional ? `${variablePrefix}if${printedCalls}` : undefined;
    if (condition) {
      definitions.push(`$${condition}: Boolean!`);
      selections.push(`... @include(if: $${condition}) {`);
    }
    const calls = Array.from({ length }, () => printCall(fetch));
    if (condition) selections.push('}');
    return { condition, calls };
  };

  const blocks = series.map(({ fetch, capacity }) =>
    blockSizes(capacity).map((size, index) => printBlock(fetch, size, index > 0)),
  );
  const [{ operationType, directives }] = fetches;
  const name = operationName ? ` ${operationName}` : '';
  const parameters = definitions.length > 0 ? `(${definitions.join(', ')})` : '';
  const operation = `${operationType}${name}${parameters}${directives} { ${selections.join(' ')} }`;
  const query = [operation, ...new Set(fetches.flatMap(({ fragments }) => fragments))].join(' ');
  return { query, forwarded: [...forwarded.values()], blocks };
}
