import { Kind, parse, type FieldNode, type SelectionSetNode } from 'graphql';
import type { SingleCall } from '../../../../../executor/src/index.js';
import { keyText } from '../../../../../registry/src/index.js';
import { getOrCreate, unique, type TypeModel } from '../../../../../supergraph/src/index.js';
import { isJsonObject } from '../../../core/index.js';
import {
  inputReaders,
  lookupKeyReader,
  representationReader,
  rootFieldTags,
} from './call-arguments.js';
import type { KeyReader } from './call-arguments.js';
import { fillTag, leafText, valueAt } from './leaves.js';
import type { OwnSchema } from './own-schema.js';
import { ANY_TYPE, fieldsIn, Selection, type DocumentContext } from './selection.js';

/** The parts of an object's key that are known, by their paths. */
export type KeyValues = Readonly<Record<string, string>>;

/** What a result holds, in its subgraph's own names. */
export interface Contents {
  /** Each type that it can hold, with the objects of that type that it does. */
  readonly objects: readonly (readonly [type: string, keys: readonly KeyValues[]])[];
  readonly tags: readonly string[];
}

/** The document of a single call, read against its subgraph's schema. */
export class CallDocument {
  /** The types of what it fetches: of each root field, or of its entity or delegated result. */
  readonly resultTypes: readonly string[];
  /** Those, and all the types below. */
  readonly typeNames: ReadonlySet<string>;
  private readonly schema: OwnSchema;
  private readonly selection: Selection;
  private readonly isRoot: boolean;
  private readonly rootFields: readonly FieldNode[];
  /** The objects that a delegation's path goes through. Their keys are not known. */
  private readonly passedTypes: string[] = [];
  /** The objects of other subgraphs that its result may be a field of, and their keys as far as it is told them. */
  private readonly parents: { type: string; inputs: ReturnType<typeof inputReaders> }[] = [];
  private readKey: KeyReader | undefined;

  constructor(schema: OwnSchema, { query, fields }: SingleCall) {
    const { definitions } = parse(query, { noLocation: true });
    const fragments = definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
    const context = { schema, fragments: new Map(fragments.map((it) => [it.name.value, it])) };
    const sets = definitions.flatMap((node) =>
      node.kind === Kind.OPERATION_DEFINITION ? [node.selectionSet] : [],
    );
    this.schema = schema;
    this.isRoot = fields.length === 0;
    this.rootFields = Array.from(fieldsIn(context, sets, undefined), ({ node }) => node);

    const nodes = nodesAlong(context, sets, fields);
    const resultSets = this.isRoot ? sets : nodes.slice(-1).flatMap((it) => it.selectionSet ?? []);
    const isEntity = fields[0] === '_entities';
    const types = isEntity
      ? this.entityTypes(context, nodes[0], resultSets)
      : this.typesAt(fields, nodes);
    this.selection = new Selection(context, types, resultSets);

    const fetched = this.isRoot
      ? this.rootFields.map(
          ({ name }) => schema.query && schema.field(schema.query, name.value)?.type,
        )
      : types;
    const names = fetched.map((type) => (type ? schema.nameOf(type) : 'Query'));
    this.resultTypes = names.length > 0 ? unique(names) : ['Query'];
    const around = isEntity ? [] : ['Query', ...this.passedTypes];
    this.typeNames = new Set([...this.selection.typeNames(), ...around]);
  }

  contentsOf({ variables }: SingleCall, result: unknown): Contents {
    const { schema, readKey } = this;
    const tags = new Set(this.rootFields.flatMap((node) => this.tagsOf(node, variables)));
    const keysByType = new Map<string, Map<string, KeyValues>>();
    const note = (type: string, key: KeyValues): void =>
      void getOrCreate(keysByType, type, () => new Map()).set(JSON.stringify(key), key);

    // A result that is null stands for an entity that may yet be created.
    const visit = (selection: Selection, value: unknown, depth: number): void => {
      if (Array.isArray(value)) return value.forEach((item) => visit(selection, item, depth));
      const object = isJsonObject(value) ? value : undefined;
      if (!object && depth > 0) return;
      const isAsked = depth === 0 && !Array.isArray(result);
      for (const { type, names, keyParts, children } of selection.of(object)) {
        const values = new Map<string, unknown>();
        const key: Record<string, string> = {};
        for (const { path, steps, aliases } of keyParts) {
          let part = aliases && object && valueAt(object, aliases);
          if (part === undefined && isAsked) part = readKey?.(variables, path, steps);
          values.set(path, part);
          const text = leafText(part);
          if (text !== undefined) key[path] = keyText(text);
        }
        for (const name of names) note(name, key);
        for (const format of schema.cacheTagsOf(type)) {
          const tag = fillTag(format, (path) => values.get(path));
          if (tag !== undefined) tags.add(tag);
        }
        for (const child of object ? children : []) {
          visit(child.selection, object?.[child.alias], depth + 1);
        }
      }
    };
    visit(this.selection, result, this.isRoot ? -1 : 0);
    for (const type of this.passedTypes) note(type, {});
    for (const { type, inputs } of this.parents) {
      const parts = inputs.flatMap(([fields, read]) => {
        const text = leafText(read(variables));
        return text === undefined ? [] : [[fields.join('.'), keyText(text)] as const];
      });
      note(type, Object.fromEntries(parts));
    }
    const objects = Array.from(
      new Set([...this.typeNames, ...keysByType.keys()]),
      (type) => [type, [...(keysByType.get(type)?.values() ?? [])]] as const,
    );
    return { objects, tags: [...tags] };
  }

  private tagsOf(node: FieldNode, variables: SingleCall['variables']): string[] {
    const tags = this.schema.rootFieldTags(node.name.value);
    return tags ? rootFieldTags(node, tags, variables) : [];
  }

  private entityTypes(
    context: DocumentContext,
    node: FieldNode,
    sets: readonly SelectionSetNode[],
  ): TypeModel[] {
    this.readKey = representationReader(node);
    const conditions = Array.from(fieldsIn(context, sets, undefined), (it) => it.condition ?? '');
    return unique(conditions).flatMap((name) => this.schema.type(name) ?? []);
  }

  private typesAt(fields: readonly string[], nodes: readonly FieldNode[]): TypeModel[] {
    const { schema } = this;
    const calls = schema.callsTo(fields);
    const isLookup = calls.some(({ lookup }) => lookup);
    this.readKey = lookupKeyReader(schema, calls, nodes);
    for (const { call, foreignParent } of calls) {
      // An invalidation that names a type of the subgraph's own means that one.
      if (!foreignParent || schema.type(foreignParent)) continue;
      this.parents.push({ type: foreignParent, inputs: inputReaders(call, nodes) });
    }
    let type = schema.query;
    for (const [depth, name] of fields.entries()) {
      if (depth > 0 && !isLookup) {
        const passed = type && schema.objectTypes(type).flatMap((it) => schema.namesOf(it));
        this.passedTypes.push(...(passed ?? [ANY_TYPE]));
      }
      type = type && schema.field(type, name)?.type;
    }
    return type ? [type] : unique(calls.flatMap((call) => call.type ?? []));
  }
}

function nodesAlong(
  context: DocumentContext,
  sets: readonly SelectionSetNode[],
  [name, ...rest]: readonly string[],
): FieldNode[] {
  if (name === undefined) return [];
  for (const { node } of fieldsIn(context, sets, undefined)) {
    if (node.name.value !== name) continue;
    return [node, ...nodesAlong(context, node.selectionSet ? [node.selectionSet] : [], rest)];
  }
  throw new Error(`The call's document lacks its field ${name}.`);
}
