import type { Report } from '../report.js';
import { isApollos, isUnenforced, readLinks, specifiedName, type Link } from '../source/links.js';
import {
  applied,
  eachElement,
  type SourceElement,
  type SourceSchema,
} from '../source/source-schema.js';

/** What a subgraph's discovery fields and links tell of the system that it was written for. */
export interface DialectHints {
  readonly federationLink?: Link;
  readonly servesEntities: boolean;
  readonly servesBrambleService: boolean;
}

const PLUMBING_FIELDS: readonly string[] = ['_service', '_entities', '_schemaDefinition'];
const PLUMBING_TYPES: readonly string[] = [
  '_Service',
  '_Entity',
  '_Any',
  '_FieldSet',
  '_SchemaDefinition',
  // Nest's code-first driver prints these even for Federation 1, which has no @link.
  'link__Import',
  'link__Purpose',
];

/** Gives each applied directive the name that its specification uses. */
export function resolveLinkedNames(
  schema: SourceSchema,
  own: readonly string[],
  report: Report,
): Link[] {
  const links = readLinks(schema.schemaApplied);
  for (const { url } of links.filter(isUnenforced)) {
    report.error(
      'UNENFORCED_ACCESS_DIRECTIVE',
      schema.locate(),
      `${url} is linked for security, and the gateway does not enforce it.`,
      'Use @authenticated, @requiresScopes or @policy, or remove "for: SECURITY" if the service enforces it.',
    );
  }
  const apolloLinks = links.filter(isApollos);
  const resolve = (directive: { name: string }): void => {
    const { name } = directive;
    directive.name = own.includes(name)
      ? `own__${name}`
      : (specifiedName(apolloLinks, name) ?? name);
    schema.usedDirectives.add(directive.name);
  };
  schema.schemaApplied.forEach(resolve);
  eachElement(schema.types.values(), (element) => element.applied.forEach(resolve));
  const connectors = apolloLinks.some(({ specification }) => specification === 'connect');
  if (connectors && schema.usedDirectives.has('connect')) {
    const message = "Apollo's @connect needs a router that calls REST APIs itself.";
    const remedy = 'Serve these fields from a GraphQL service.';
    report.error('UNSUPPORTED_FEATURE', schema.locate(), message, remedy);
  }
  return apolloLinks;
}

/** Removes the fields and types that exist for gateways alone. */
export function dropPlumbing(schema: SourceSchema, links: readonly Link[]): DialectHints {
  const query = schema.roots.query?.fields;
  // A stitching location may use `_entities` as an ordinary resolver. It stays, though hidden.
  const entities = query?.get('_entities');
  const isStitched = entities !== undefined && applied(entities, 'stitch') !== undefined;
  const servesEntities = !isStitched && Boolean(entities ?? query?.has('_service'));
  const remove = (elements: Map<string, SourceElement> | undefined, name: string): void => {
    const element = elements?.get(name);
    if (element && isStitched) element.dropped = true;
    else elements?.delete(name);
  };
  for (const name of PLUMBING_FIELDS) remove(query, name);

  const prefixes =
    links.length > 0 ? ['link__', ...links.map(({ namespace }) => `${namespace}__`)] : [];
  for (const name of schema.types.keys()) {
    const isLinked =
      prefixes.some((prefix) => name.startsWith(prefix)) ||
      links.some(({ imports }) => imports.has(name));
    if (isLinked || PLUMBING_TYPES.includes(name)) remove(schema.types, name);
  }

  const service = schema.types.get('Service')?.fields;
  const servesBrambleService =
    query?.get('service')?.type === 'Service!' &&
    service?.size === 3 &&
    ['name', 'version', 'schema'].every((name) => service.has(name));
  if (servesBrambleService) {
    query.delete('service');
    schema.types.delete('Service');
  }
  const federationLink = links.find(({ specification }) => specification === 'federation');
  return { federationLink, servesEntities, servesBrambleService };
}
