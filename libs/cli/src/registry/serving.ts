import { maskUrl } from '../../../config/src/index.js';
import type { SchemaChecker } from '../../../graph/src/index.js';
import { printable } from './format.js';

/** What gateways serve of one service, which is not what is published if that was set aside. */
export interface Serving {
  readonly service: string;
  /** Their common schema is served, and the first gets the calls. Empty if it is not in the graph. */
  readonly versions: readonly { readonly id?: string; readonly label?: string }[];
  readonly url?: string;
}

export function servingOf(checker: SchemaChecker, service: string): Serving {
  const status = checker.status.services.find(({ name }) => name === service);
  const subgraph = status?.served && checker.subgraphSet.subgraphs.get(service);
  if (!subgraph) return { service, versions: [] };
  const versions = subgraph.versions.map(({ id, version: label }) => ({ id, label }));
  return { service, versions, url: status.url && maskUrl(status.url) };
}

export function formatServing({ service, versions, url }: Serving): string {
  if (versions.length === 0) return `"${service}" is not in the graph.`;
  const names = [...new Set(versions.map(({ id, label }) => label ?? id))];
  const what =
    names[0] === undefined
      ? "the definition that the gateway's settings give"
      : names.length > 1
        ? `what versions ${names.join(' and ')} have in common`
        : `version ${names[0]}`;
  const where = url ? `Calls go to ${url}.` : 'It has published no address.';
  return printable(`"${service}" serves ${what}. ${where}`);
}
