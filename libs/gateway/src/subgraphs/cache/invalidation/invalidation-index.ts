import { isText } from '../../../../../common/src/index.js';
import type { Invalidation } from '../../../../../registry/src/index.js';
import { getOrCreate } from '../../../../../supergraph/src/index.js';
import type { Contents, KeyValues } from '../contents/call-document.js';
import { ANY_TYPE } from '../contents/selection.js';

/** The fields by which entities of a type have been invalidated, and when last. */
interface KeyForm {
  readonly paths: readonly string[];
  sequence: number;
  readonly entities: Map<string, number>;
}

/** Each number is that of the last such invalidation. */
class SubgraphInvalidations {
  any = 0;
  whole = 0;
  readonly tags = new Map<string, number>();
  readonly types = new Map<string, number>();
  readonly keyFormsByType = new Map<string, Map<string, KeyForm>>();
}

/** Says whether anything that a result holds has been invalidated since it was fetched. */
export class InvalidationIndex {
  private readonly bySubgraph = new Map<string, SubgraphInvalidations>();

  /** In the order of their numbers. */
  add(sequence: number, { subgraph, type, key, tag }: Invalidation): void {
    const known = getOrCreate(this.bySubgraph, subgraph, () => new SubgraphInvalidations());
    known.any = sequence;
    if (tag !== undefined) return void known.tags.set(tag, sequence);
    if (type === undefined) return void (known.whole = sequence);
    known.types.set(ANY_TYPE, sequence);
    if (!key) return void known.types.set(type, sequence);
    const paths = Object.keys(key);
    const forms = getOrCreate(known.keyFormsByType, type, () => new Map());
    const form = getOrCreate(forms, paths.join(), () => ({ paths, sequence, entities: new Map() }));
    form.sequence = sequence;
    form.entities.set(identityOf(key, paths) ?? '', sequence);
  }

  affects(subgraph: string, { objects, tags }: Contents, since: number): boolean {
    const known = this.bySubgraph.get(subgraph);
    if (!known || known.any <= since) return false;
    if (known.whole > since || tags.some((tag) => (known.tags.get(tag) ?? 0) > since)) return true;
    for (const [type, keys] of objects) {
      if ((known.types.get(type) ?? 0) > since) return true;
      for (const { paths, sequence, entities } of known.keyFormsByType.get(type)?.values() ?? []) {
        if (sequence <= since) continue;
        for (const key of keys) {
          const identity = identityOf(key, paths);
          // An object that lacks this key could be any of them.
          if (identity === undefined || (entities.get(identity) ?? 0) > since) return true;
        }
      }
    }
    return false;
  }

  forgetUpTo(floor: number): void {
    const prune = (sequences: Map<string, number>): void =>
      sequences.forEach((sequence, name) => sequence <= floor && sequences.delete(name));
    for (const [subgraph, { any, tags, types, keyFormsByType }] of this.bySubgraph) {
      if (any <= floor) this.bySubgraph.delete(subgraph);
      prune(tags);
      prune(types);
      for (const [type, forms] of keyFormsByType) {
        for (const [name, { entities }] of forms) {
          prune(entities);
          if (entities.size === 0) forms.delete(name);
        }
        if (forms.size === 0) keyFormsByType.delete(type);
      }
    }
  }
}

function identityOf(key: KeyValues, paths: readonly string[]): string | undefined {
  const values = paths.map((path) => key[path]);
  return values.every(isText) ? values.join('\n') : undefined;
}
