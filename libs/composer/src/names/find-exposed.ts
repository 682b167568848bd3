import {
  append,
  isAbstract,
  isBuiltInScalar,
  isComposite,
  namedType,
  type FieldSet,
  type Work,
} from '../../../supergraph/src/index.js';
import {
  authorsOf,
  isPlain,
  kindInSupergraph,
  typeIn,
  type CompositionContext,
  type Namesakes,
  type SubgraphType,
} from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';
import { isExecutable, keptDirectives } from '../source/kept-directives.js';
import {
  isShown,
  type SourceField,
  type SourceType,
  type TypeExtension,
} from '../source/source-schema.js';
import { ownTypeNamed, segmentsOf, targetOf, typesKnownAs } from './file-references.js';
import { unusedTypesToKeep } from './unused-types.js';

/**
 * Finds the types of each subgraph that clients can reach: from its root fields, through a lookup,
 * or through a field of any extension file. Returns the hidden types that those still refer to.
 */
export function* findExposed(
  context: CompositionContext,
  namesakes: Namesakes,
): Work<SubgraphType[]> {
  const walk = new ExposureWalk(context, namesakes);
  yield* walk.run();
  return walk.referenced;
}

export function holdsKey(type: SourceType, entity: SourceType, keys = entity.keys): boolean {
  const names = new Set([...type.fields.values()].map(({ publicName }) => publicName));
  const holds = (name: string): boolean => names.has(entity.fields.get(name)?.publicName ?? name);
  return type.kind === entity.kind && keys.some((key) => key.every(({ name }) => holds(name)));
}

class ExposureWalk {
  readonly referenced: SubgraphType[] = [];
  private readonly pending: SubgraphType[] = [];
  private readonly returnedTypes = new Set<SourceType>();
  private readonly enteredNames = new Set<string>();
  /** Names of the composed graph that something exposed refers to. */
  private readonly wantedNames: string[] = [];
  /** Extensions that wait for their type to be exposed: an own type, or a name. */
  private readonly waiting = new Map<SourceType | string, [SubgraphNames, TypeExtension][]>();

  constructor(
    private readonly context: CompositionContext,
    private readonly namesakes: Namesakes,
  ) {}

  *run(): Work {
    for (const author of authorsOf(this.context)) this.start(author);
    yield* this.drain();
    for (const { subgraph, type } of unusedTypesToKeep(this.context, this.namesakes)) {
      subgraph.pinnedTypes.add(type);
      this.expose(subgraph, type);
    }
    yield* this.drain();
  }

  private *drain(): Work {
    do {
      for (let next; (next = this.pending.pop());) {
        this.visit(next);
        yield;
      }
      for (const name of this.wantedNames.splice(0)) this.exposeSomeNamed(name);
    } while (this.pending.length > 0);
  }

  private start(subgraph: SubgraphNames): void {
    const { schema } = subgraph;
    for (const extension of schema.extensions) {
      const { base, written } = extension;
      if (written.root) this.visitExtension(subgraph, extension);
      else append(this.waiting, base ?? written.publicName, [subgraph, extension]);
    }
    for (const root of Object.values(schema.roots)) this.expose(subgraph, root);
    for (const { args, locations } of keptDirectives(schema)) {
      for (const type of args.flatMap((argument) => schema.typeOf(argument.type) ?? [])) {
        if (locations.some(isExecutable)) this.expose(subgraph, type);
        else this.referenced.push(typeIn(subgraph, type));
      }
    }
  }

  private expose(subgraph: SubgraphNames, type: SourceType): void {
    if (type.dropped || subgraph.exposedTypes.has(type)) return;
    if (type.ignored) return void this.referenced.push(typeIn(subgraph, type));
    subgraph.exposedTypes.add(type);
    this.pending.push(typeIn(subgraph, type));
  }

  /** An interface can be exposed without its other implementations, unless something returns it. */
  private exposeResult(subgraph: SubgraphNames, type: SourceType): void {
    this.expose(subgraph, type);
    if (!isAbstract(type) || !isShown(type) || this.returnedTypes.has(type)) return;
    this.returnedTypes.add(type);
    for (const possible of subgraph.schema.possibleTypes(type)) {
      // An `@interfaceObject` may return an ignored type, which must be known to be held back.
      if (!possible.ignored || type.lookups.length > 0) this.expose(subgraph, possible);
    }
  }

  private visit(definition: SubgraphType): void {
    const { subgraph, type } = definition;
    for (const key of [type, type.publicName, subgraph.prefix + type.publicName]) {
      for (const waiting of this.waiting.get(key) ?? []) this.visitExtension(...waiting);
      this.waiting.delete(key);
    }
    if (type.definedInFile) return;

    const reach = (reference: string): void => {
      const target = subgraph.schema.typeOf(reference);
      if (target) this.exposeResult(subgraph, target);
      else if (subgraph.schema.definition.local) this.wantedNames.push(namedType(reference));
    };
    for (const name of type.interfaces) {
      const contract = subgraph.schema.types.get(name);
      if (contract && !contract.ignored) this.expose(subgraph, contract);
    }
    if (type.kind === 'union') this.exposeResult(subgraph, type);
    for (const field of type.fields.values()) {
      // The subgraph that resolves an external field decides whether its type is exposed.
      if (field.external && subgraph.mergesWhole) continue;
      if (!isShown(field) || field.inaccessible) continue;
      reach(field.type);
      for (const argument of field.args) if (!argument.dropped) reach(argument.type);
    }
    if (!type.root) this.enterNamesakes(definition);
  }

  /** Other subgraphs add their fields to an exposed type, if they can be asked for its objects. */
  private enterNamesakes(definition: SubgraphType): void {
    const { type } = definition;
    const merges = !isPlain(definition) || type.placeholder === true;
    if (this.enteredNames.has(type.publicName)) return;
    if (type.keys.length > 0) this.enteredNames.add(type.publicName);
    for (const other of this.namesakes.get(type.publicName)!) {
      if (other.type === type || other.type.ignored) continue;
      const hasLookup =
        other.type.lookups.length > 0 && kindInSupergraph(other) === kindInSupergraph(definition);
      const hasKey = (merges && type.keys.length > 0) || holdsKey(type, other.type);
      // `@inaccessible` is for the merged type, so it counts wherever it stands.
      const alwaysMerges = other.subgraph.mergesWhole || other.type.inaccessible;
      const joins =
        !isPlain(other) &&
        ((alwaysMerges && (merges || hasKey)) ||
          (hasLookup && (hasKey || other.type.interfaceObject || (merges && isAbstract(type)))));
      if (joins || other.type.placeholder || (type.keys.length > 0 && this.isExtendedStub(other)))
        this.exposeResult(other.subgraph, other.type);
    }
  }

  /** A plain subgraph's type with nothing but an entity's key is that entity, so its file extends that. */
  private isExtendedStub(stub: SubgraphType): boolean {
    const { type } = stub;
    const isExtended = this.waiting.get(type)?.some(([, { added }]) => added.length > 0);
    // Its interfaces, or the types below its key, would be exposed with it.
    if (!isExtended || !isPlain(stub) || type.interfaces.length > 0) return false;
    const isAllItHas = (key: FieldSet): boolean =>
      key.length === type.fields.size && key.every(({ selections }) => !selections);
    return this.namesakes
      .get(type.publicName)!
      .some(({ type: entity }) => holdsKey(type, entity, entity.keys.filter(isAllItHas)));
  }

  private visitExtension(author: SubgraphNames, extension: TypeExtension): void {
    const { written, added, annotated } = extension;
    for (const name of [...written.interfaces, ...written.members]) this.refer(name, author);
    for (const [field, own] of annotated) {
      // Only interfaces and the files' own inputs get new fields without `@delegate`.
      if (own || written.kind === 'object') continue;
      for (const { type } of [field, ...field.args]) this.refer(type, author);
    }
    for (const field of added) {
      const target = targetOf(this.context, author, field);
      if (written.root && field.inaccessible) continue;
      for (const { type } of [field, ...field.args]) this.refer(type, author, target);
      if (target) this.exposeDelegatedResult(target, written, field);
    }
  }

  private exposeDelegatedResult(
    target: SubgraphNames,
    parent: SourceType,
    field: SourceField,
  ): void {
    try {
      const result = target.schema.typeOf(segmentsOf(target, parent, field).at(-1)!.element.type);
      if (isComposite(result)) this.exposeResult(target, result!);
      else if (result) this.referenced.push(typeIn(target, result));
    } catch {
      // A faulty path is reported when the field is added.
    }
  }

  private refer(reference: string, author: SubgraphNames, target?: SubgraphNames): void {
    const name = namedType(reference);
    const own = ownTypeNamed(name, author, target);
    if (own) this.expose(own.subgraph, own.type);
    else this.wantedNames.push(name);
  }

  private exposeSomeNamed(name: string): void {
    if (isBuiltInScalar(name)) return;
    const candidates = typesKnownAs(this.context, name);
    if (candidates.some(({ subgraph, type }) => subgraph.exposedTypes.has(type))) return;
    const first = candidates.find(({ type }) => !type.ignored) ?? candidates.at(0);
    if (first) this.exposeResult(first.subgraph, first.type);
  }
}
