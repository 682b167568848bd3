import type { FederationDefinition } from './definition.builder.js';

/** On the global object, as that is all that the command and a bundled app have in common. */
const HOOK = Symbol.for('nest-federation:export-hook');
const host = globalThis as { [HOOK]?: (definitions: FederationDefinition[]) => void };

/** For the `export` command: takes the definitions of the next app that starts in this process. */
export function catchDefinitions(): {
  caught: Promise<FederationDefinition[]>;
  remove: () => void;
} {
  const caught = new Promise<FederationDefinition[]>((resolve) => (host[HOOK] = resolve));
  return { caught, remove: () => void delete host[HOOK] };
}

/** Under the `export` command this never resolves, so the app neither listens nor publishes. */
export function handOverToExport(definitions: FederationDefinition[]): Promise<void> {
  const hook = host[HOOK];
  hook?.(definitions);
  return hook ? new Promise(() => undefined) : Promise.resolve();
}
