import type { DocumentNode } from 'graphql';
import type { SourceText } from '../definition.js';
import { DiagnosticError, Report } from '../report.js';
import { isExecutable } from '../source/kept-directives.js';
import { isApollos, isUnenforced, readLinks, specifiedName, type Link } from '../source/links.js';
import { readDefinitions } from '../source/read-definitions.js';
import {
  allApplied,
  type Definitions,
  type SourceDirective,
  type SourceElement,
} from '../source/source-schema.js';
import { inferJoins, type Join } from './federation-1-joins.js';

/** A supergraph in Apollo's `join` format. */
export interface SupergraphFile extends Definitions {
  readonly links: readonly Link[];
  /** The directives that clients can use. */
  readonly publicDirectives: readonly SourceDirective[];
  /** The arguments of each application of a `join` directive. */
  joinsOf(element: SourceElement, directive: string): readonly Join[];
}

/** Besides those that guard. */
const SUPPORTED: readonly string[] = ['join', 'context', 'cacheTag'];

export function readApolloSupergraph(document: DocumentNode, source: SourceText): SupergraphFile {
  const definitions = readDefinitions(document, { source }, new Report());
  const links = readLinks(definitions.schemaApplied);
  const join = links.find(({ specification }) => specification === 'join');
  if (!join || !definitions.types.has('join__Graph')) throw new Error('It is not a supergraph.');
  checkLinks(links.filter((link) => !(isApollos(link) && SUPPORTED.includes(link.specification))));

  const publicDirectives = [...definitions.directives.values()].filter(
    ({ name, locations }) => locations.some(isExecutable) && !specifiedName(links, name),
  );
  const joinsOf: SupergraphFile['joinsOf'] =
    join.version === '0.1'
      ? inferJoins(definitions, publicDirectives)
      : (element, directive) => allApplied(element, directive).map(({ args }) => args);
  return { ...definitions, links, publicDirectives, joinsOf };
}

function checkLinks(links: readonly Link[]): void {
  const remedy = 'Take that feature out of its subgraphs.';
  const unenforced = links.find(isUnenforced);
  if (unenforced) {
    const message = `It links ${unenforced.url} for security, which the gateway does not enforce.`;
    throw new DiagnosticError(message, remedy);
  }
  const unknown = links.find(
    (link) => link.purpose === 'EXECUTION' && link.specification !== 'join',
  );
  if (unknown)
    throw new DiagnosticError(`It needs ${unknown.url}, which is not supported.`, remedy);
}
