import { getOrCreate } from '../../../../supergraph/src/index.js';

/** The aliases under which the fields of one path are fetched. A client's own never leave the gateway. */
export class Aliases {
  private readonly byIdentity = new Map<string, string>();
  private readonly usesByName = new Map<string, number>();
  private readonly taken = new Set<string>();

  /** The field's name where that is free, and safe to read on a plain object. */
  create(name: string): string {
    let uses = this.usesByName.get(name) ?? 0;
    let alias: string;
    do alias = ++uses === 1 ? name : `${name}_${uses}`;
    while (this.taken.has(alias) || alias in Object.prototype);
    this.usesByName.set(name, uses);
    this.taken.add(alias);
    return alias;
  }

  /** One alias for each identity, so that the types of an interface can share it. */
  shared(name: string, identity: string): string {
    return getOrCreate(this.byIdentity, `${name}|${identity}`, () => this.create(name));
  }
}
