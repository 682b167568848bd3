import type { Report } from '../report.js';
import { isApollos, readLinks, specifiedName } from '../source/links.js';
import type { Definitions, SourceSchema } from '../source/source-schema.js';

/*
 * In Federation 2, a directive that a subgraph defines and does not import is its own, whatever its
 * name. But a subgraph may also have forgotten the import.
 */

/** The first argument of each of Federation's directives that say who serves what. */
const FIRST_ARGUMENTS = new Map([
  ...['key', 'requires', 'provides'].map((name) => [name, 'fields'] as const),
  ...['external', 'shareable', 'extends', 'interfaceObject'].map(
    (name) => [name, undefined] as const,
  ),
  ['override', 'from'],
  ['context', 'name'],
  ['fromContext', 'field'],
]);

/** These hold whoever defines them, as dropping one would show what it hides. */
const RESTRICTING: readonly string[] = [
  'inaccessible',
  'authenticated',
  'requiresScopes',
  'policy',
];

export interface Namesakes {
  /** Those whose arguments show that they are the subgraph's own. */
  readonly unlike: string[];
  /** Those that could be either. */
  readonly alike: string[];
  readonly restricting: string[];
}

/** The directives with a name of Federation's that a subgraph defines and does not import. */
export function findNamesakes({ schemaApplied, directives }: Definitions): Namesakes {
  const found: Namesakes = { unlike: [], alike: [], restricting: [] };
  const links = readLinks(schemaApplied).filter(isApollos);
  if (!links.some(({ specification }) => specification === 'federation')) return found;
  for (const { name, args } of directives.values()) {
    if (specifiedName(links, name) !== undefined) continue;
    if (RESTRICTING.includes(name)) found.restricting.push(name);
    if (!FIRST_ARGUMENTS.has(name)) continue;
    const isAlike = args.at(0)?.name === FIRST_ARGUMENTS.get(name);
    found[isAlike ? 'alike' : 'unlike'].push(name);
  }
  return found;
}

/** For those that are read as Federation's although they are not imported. */
export function warnOfNamesakes(
  schema: SourceSchema,
  names: readonly string[],
  report: Report,
): void {
  for (const name of names.filter((one) => schema.usedDirectives.has(one))) {
    report.warning(
      'DIRECTIVE_NOT_IMPORTED',
      { ...schema.locate(), coordinate: `@${name}` },
      `This subgraph defines @${name} and does not import it, yet the gateway treats it as Federation's.`,
      "Add it to the imports of @link if it is Federation's, or rename it if it is your own.",
    );
  }
}
