import { readFileSync } from 'node:fs';
import type { FederationState, Registry, SchemaDefinition } from '../../libs/registry/src/index.js';

/** A service whose SDL is told apart by one field name. */
export function service(name: string, field: string, more: Partial<SchemaDefinition> = {}) {
  return { name, document: `type Query { ${field}: Int }`, extensionDocuments: [], ...more };
}

/** What HotChocolate stores for such a service. */
export function foreign(name: string, field: string) {
  return { Name: name, Document: `type Query { ${field}: Int }`, ExtensionDocuments: [] };
}

/** The telling field of each served version, by service. */
export function fieldsOf(state: FederationState | undefined) {
  return Object.fromEntries(
    (state?.services ?? []).map(({ name, versions }) => [
      name,
      versions.map(({ document }) => /\{ (\w+)/.exec(document)?.[1]),
    ]),
  );
}

/** Collects what a watch emits until the registry closes. With no timer, only hints can wake it. */
export function follow(registry: Registry, federation: string, intervalMs = 3_600_000) {
  const states: FederationState[] = [];
  registry.watch(federation, { intervalMs }).subscribe((state) => states.push(state));
  return { states, fields: () => fieldsOf(states.at(-1)) };
}

/** The line of redis.conf that makes the manual's user, `shop`. */
export function documentedUser() {
  const [, rules] = /^ACL SETUSER (shop .*)$/m.exec(readFileSync('docs/redis.md', 'utf8'))!;
  return `user ${rules}`;
}
