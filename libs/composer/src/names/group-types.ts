import { append, groupBy, isRootType, type Work } from '../../../supergraph/src/index.js';
import { isPlain, type SubgraphType } from '../context/composition-context.js';
import type { SourceType } from '../source/source-schema.js';
import { holdsKey } from './find-exposed.js';
import type { NameLedger } from './name-ledger.js';
import { shownChildren, signatureOf } from './signature.js';

/** The types of one or more subgraphs that are one type of the supergraph. */
export type TypeGroup = SubgraphType[];

/** Types that ask for the same name, in order of precedence. */
type Namesakes = readonly SubgraphType[];

/** Decides which types of one name are one type. */
export class TypeGrouper {
  /** For each type, the index among its namesakes of the first one in its group. */
  private readonly leaders = new Map<SourceType, number>();
  /** The namesakes, of any subgraph, of the types that refer to a type. */
  private readonly referrers = new Map<SourceType, Namesakes[]>();
  private readonly changed = new Set<SourceType>();

  constructor(private readonly ledger: NameLedger) {}

  /**
   * Types are identical only if those that they refer to are, and references may go in circles. So
   * all start out in one group, and when some are parted, those that refer to them are compared again.
   */
  *group(all: readonly Namesakes[]): Work<TypeGroup[]> {
    const compared = all.filter((namesakes) => this.needsComparing(namesakes));
    for (const namesakes of compared) {
      for (const definition of namesakes) {
        for (const target of signatureOf(definition.subgraph.schema, definition.type).references)
          append(this.referrers, target, namesakes);
      }
      yield;
    }
    this.findChanged(compared);
    // A Set's iterator meets again what is taken out and put back.
    const pending = new Set(compared);
    for (const namesakes of pending) {
      pending.delete(namesakes);
      const classes = this.classify(namesakes);
      namesakes.forEach(({ type }, index) => {
        const leader = classes.indexOf(classes[index]);
        if (leader !== this.leaderOf(type))
          this.referrers.get(type)?.forEach((one) => pending.add(one));
        this.leaders.set(type, leader);
      });
      yield;
    }
    return all.flatMap((namesakes) => [
      ...groupBy(namesakes, ({ type }) => this.leaderOf(type)).values(),
    ]);
  }

  /** Whether a type, or one that it refers to, differs from what the last composition recorded. */
  hasChanged({ type }: SubgraphType): boolean {
    return this.changed.has(type);
  }

  private leaderOf(type: SourceType): number {
    return this.leaders.get(type) ?? 0;
  }

  private needsComparing(namesakes: Namesakes): boolean {
    const [first] = namesakes;
    if (namesakes.length === 1) return false;
    if (isRootType(first.type.publicName)) return namesakes.some(({ type }) => !type.root);
    const firstName = this.previousName(first);
    return namesakes.some(
      (one) =>
        isPlain(one) || this.previousName(one) !== firstName || hidesSharedChild(one, namesakes),
    );
  }

  private previousName({ subgraph, type }: SubgraphType): string | undefined {
    return this.ledger.previousName(subgraph, type.publicName);
  }

  private findChanged(compared: readonly Namesakes[]): void {
    const changed = new Set(
      compared.flat().filter((definition) => {
        const { owners = [], shapes } =
          this.ledger.entry(this.previousName(definition) ?? '') ?? {};
        const shape = shapes?.[owners.indexOf(definition.subgraph.name)];
        return shape !== undefined && shape !== shapeOf(definition);
      }),
    );
    for (const definition of compared.flatMap((all) => this.returning(all)))
      changed.add(definition);
    for (const { subgraph, type } of changed) {
      this.changed.add(type);
      for (const referrer of this.referrers.get(type)?.flat() ?? [])
        if (referrer.subgraph === subgraph) changed.add(referrer);
    }
  }

  /** Merging types that were away while their like was served under another name. They join it. */
  private returning(namesakes: Namesakes): Namesakes {
    const merging = namesakes.filter((one) => !isPlain(one) && this.previousName(one));
    const away = merging.filter((one) => this.ledger.entry(this.previousName(one)!)!.reserved);
    return away.length < merging.length ? away : [];
  }

  /** Gives equal keys to the types that are one. Groups only ever part, so the search ends. */
  private classify(namesakes: Namesakes): string[] {
    const merging = namesakes.filter((one) => !isPlain(one) && !hidesSharedChild(one, namesakes));
    const isOpen = merging.some(({ subgraph, type }) => subgraph.exposedTypes.has(type));
    const joinable = isOpen && !merging.some(({ type }) => type.inaccessible) ? merging : [];
    const joinableKeys = new Set(joinable.map((one) => this.identityKey(one)));
    const keys = namesakes.map((definition, index) => {
      const { type } = definition;
      if (isRootType(type.publicName)) return type.root ? 'root' : `alone ${index}`;
      if (merging.includes(definition)) return 'merged';
      if (joinable.some((entity) => holdsKey(type, entity.type))) return 'merged';
      const key = this.identityKey(definition);
      return joinableKeys.has(key) ? 'merged' : key;
    });
    return namesakes.map((definition, index) => {
      const alike = namesakes.filter((_, other) => keys[other] === keys[index]);
      return `${this.leaderOf(definition.type)} ${keys[index]} ${this.keptName(definition, alike)}`;
    });
  }

  private identityKey({ subgraph, type }: SubgraphType): string {
    const { digest, references } = signatureOf(subgraph.schema, type);
    return `${digest} ${references.map((target) => this.leaderOf(target)).join()}`;
  }

  /** Were it to join a prefixed type that it has become like, the name would be free for another. */
  private hasItsNameAlone(definition: SubgraphType): boolean {
    const name = definition.type.publicName;
    return (
      isPlain(definition) &&
      this.previousName(definition) === name &&
      this.ledger.entry(name)!.owners.length === 1
    );
  }

  /** Another subgraph's change never moves a type. One that is new or changed joins its like. */
  private keptName(definition: SubgraphType, alike: Namesakes): string | undefined {
    const nameOf = (one: SubgraphType): string | undefined =>
      this.hasChanged(one) && !this.hasItsNameAlone(one) ? undefined : this.previousName(one);
    const own = nameOf(definition);
    if (own !== undefined) return own;
    const merging = isPlain(definition) ? [] : alike.filter((one) => !isPlain(one) && nameOf(one));
    const names = (merging.length > 0 ? merging : alike).flatMap((one) => nameOf(one) ?? []);
    return names.find((name) => name === definition.type.publicName) ?? names.at(0);
  }
}

/** What is recorded of a type. An entity stays the same entity, whatever fields it gains. */
export function shapeOf({ subgraph, type }: SubgraphType): string {
  return type.keys.length > 0 ? 'entity' : signatureOf(subgraph.schema, type).digest;
}

/**
 * With no key, a field that one subgraph hides cannot be fetched from another that shows it. Merging
 * the two types would take the field from that other one, so they are two types.
 */
function hidesSharedChild(definition: SubgraphType, namesakes: Namesakes): boolean {
  const { subgraph, type } = definition;
  if (!subgraph.schema.ignoresAnything) return false;
  if (namesakes.some((one) => one.type.keys.length > 0 || one.type.namespace)) return false;
  const shown = shownChildren(subgraph.schema, type).map(({ publicName }) => publicName);
  const hidden = [...type.fields.values(), ...type.values]
    .filter(({ publicName, dropped }) => !dropped && !shown.includes(publicName))
    .map(({ publicName }) => publicName);
  return namesakes.some(
    (other) =>
      hidden.length > 0 &&
      !isPlain(other) &&
      shownChildren(other.subgraph.schema, other.type).some(({ publicName }) =>
        hidden.includes(publicName),
      ),
  );
}
