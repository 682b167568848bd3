import type { Draft } from '../graph/draft.js';
import { CONTEXT_INPUTS, CONTEXT_TYPES, type ContextInput } from '../graph/schema.js';

const CONTEXT = 'holder';

/** Sets the context, on each of its types or on an abstract type of theirs, and reads from it. */
export function writeContexts(draft: Draft, directive: (name: string) => string): void {
  const { piece, context } = draft;
  const covering = [...piece.abstracts]
    .filter(([, members]) => CONTEXT_TYPES.every((type) => members.has(type)))
    .map(([name]) => [name]);
  const setters = context.random.pick([CONTEXT_TYPES, ...covering]);
  for (const type of setters) {
    draft.types.get(type)!.directives.push(`${directive('context')}(name: "${CONTEXT}")`);
  }

  for (const coordinate of piece.contextual) {
    const [type, field] = coordinate.split('.');
    const inputs = CONTEXT_INPUTS[coordinate];
    inputs.forEach((input, index) => {
      const source = `$${CONTEXT} ${selectionOf(draft, input, setters)}`;
      const argument = `above${index}: ${input.type} ${directive('fromContext')}(field: "${source}")`;
      draft.field(type, field).args.push(argument);
    });
    const resolve = draft.resolvers.get(coordinate)!;
    draft.resolvers.set(coordinate, (thing, { above0 = null, above1 = null, ...args }) =>
      resolve({ ...thing, fromContext: [above0, above1].slice(0, inputs.length) }, args),
    );
    context.world.contextual.add(coordinate);
  }
}

/** One selection where all setters can take it, or else one for each type. */
function selectionOf(draft: Draft, { paths }: ContextInput, setters: string[]): string {
  const [path, ...others] = new Set(Object.values(paths));
  const isCommon =
    others.length === 0 && setters.every((type) => draft.types.get(type)!.fields.has(path));
  if (isCommon && draft.context.random.chance(0.7)) return `{ ${draft.selection(path)} }`;
  return CONTEXT_TYPES.map(
    (type) => `... on ${draft.own(type)} { ${draft.selection(paths[type])} }`,
  ).join(' ');
}
