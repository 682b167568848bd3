import type { GraphQLFormattedError } from 'graphql';
import type {
  DeferredShape,
  FieldShape,
  ObjectShape,
  ValueShape,
} from '../../planner/src/index.js';
import { ItemBudget, type ExecutionContext } from './context.js';
import { isData, setOwn, type Data } from './data.js';
import {
  codedFault,
  leadsInto,
  oneLevelDown,
  type Fault,
  type Faults,
  type PathKey,
} from './faults.js';
import { scalarValue } from './leaf-values.js';

/** A deferred fragment of one object that the client has been sent. */
export interface Pending {
  readonly fragment: DeferredShape;
  readonly object: Data;
  readonly path: readonly PathKey[];
}

/** A null that has been explained by an error, as against one that a subgraph simply gave. */
const FAILED = Symbol('failed');

/** More would tell the client nothing new, and a list of failed rows can be long. */
const MAX_ERRORS = 10_000;

/**
 * Turns the data tree into the response, in one pass: the client's keys in the client's order, null
 * propagation, and errors on the client's paths.
 */
export class Shaper {
  readonly errors: GraphQLFormattedError[] = [];
  readonly pending: Pending[] = [];
  private readonly faults: Faults;
  private readonly budget: ItemBudget;
  private readonly context: ExecutionContext;
  private path: PathKey[] = [];
  private hasToldOperator = false;

  constructor({ faults, context }: { faults: Faults; context: ExecutionContext }) {
    this.faults = faults;
    this.context = context;
    this.budget = new ItemBudget(context.maxResponseItems);
  }

  shape(shape: ObjectShape, object: Data, path: readonly PathKey[] = []): Data | null {
    this.path = [...path];
    const result = this.object(shape, object, undefined);
    return result === FAILED ? null : result;
  }

  losesAny(fields: readonly FieldShape[], object: Data): boolean {
    return this.shape({ fields, deferred: [], partial: false }, object) === null;
  }

  /** `handedDown` are the faults of a subgraph that should have given a part of this object. */
  private object(
    shape: ObjectShape,
    object: Data,
    handedDown: readonly Fault[] | undefined,
  ): Data | typeof FAILED {
    const { path, pending } = this;
    const faults = this.faults.of(object);
    const pendingBefore = pending.length;
    const result: Data = {};
    let unexplained: FieldShape | undefined;
    for (const field of shape.fields) {
      const { key, responseKey } = field;
      const raw = key === undefined ? (field.typeName ?? null) : object[key];
      const own =
        key === undefined
          ? refusalOf(field)
          : (faults?.get(key) ?? (raw === undefined ? handedDown : undefined));
      path.push(responseKey);
      const value = this.value(
        field.value,
        raw === undefined && shape.partial ? null : raw,
        own,
        field,
      );
      path.pop();
      if (field.value.nonNull && value === FAILED) {
        pending.length = pendingBefore;
        return FAILED;
      }
      // A sibling's error may be what took this field away, so the others are looked at first.
      if (field.value.nonNull && value === null) unexplained ??= field;
      if (unexplained && !faults) break;
      setOwn(result, responseKey, value === FAILED ? null : value);
    }
    if (unexplained) {
      pending.length = pendingBefore;
      return this.nullNotAllowed(unexplained, unexplained.responseKey);
    }
    for (const fragment of shape.deferred) pending.push({ fragment, object, path: [...path] });
    return result;
  }

  private value(
    shape: ValueShape,
    raw: unknown,
    faults: readonly Fault[] | undefined,
    field: FieldShape,
  ): unknown {
    if (raw == null && faults) return this.report(faults, shape);
    if (raw === null) return null;
    if (!faults) return this.present(shape, raw, undefined, field);
    const errorsBefore = this.errors.length;
    const own = faults.filter((fault) => !this.passDown(raw, fault));
    const value = this.present(shape, raw, own.length > 0 ? own : undefined, field);
    const isExplained = (fault: Fault): boolean =>
      this.errors.slice(errorsBefore).some(({ message }) => message === fault.message);
    this.report(
      own.filter((fault) => !isExplained(fault)),
      shape,
    );
    return value;
  }

  /** One subgraph's part of a value may fail before another's arrives, and opens the way to its place. */
  private passDown(raw: unknown, fault: Fault): boolean {
    const [key] = fault.below;
    if (!leadsInto(raw, key)) return false;
    this.faults.attach(raw as object, key, oneLevelDown(fault));
    return true;
  }

  private present(
    shape: ValueShape,
    raw: unknown,
    handedDown: readonly Fault[] | undefined,
    field: FieldShape,
  ): unknown {
    switch (shape.kind) {
      case 'scalar':
        return scalarValue(shape.scalar, raw) ?? this.invalid(field);
      case 'enum':
        return shape.values.has(raw as string) ? raw : this.invalid(field);
      case 'list':
        return Array.isArray(raw) ? this.list(shape.item, raw, field) : this.invalid(field);
      case 'object':
        return isData(raw) ? this.object(shape.shape, raw, handedDown) : this.invalid(field);
      case 'abstract': {
        if (!isData(raw)) return this.invalid(field);
        const ofType = shape.shapesByTypeName.get(raw.__typename as string);
        return ofType
          ? this.object(ofType, raw, handedDown)
          : this.ofUnknownType(shape, raw, field);
      }
    }
  }

  /** The call that was to tell the type may have failed, as a whole or in one of its fields. */
  private ofUnknownType(shape: ValueShape, object: Data, field: FieldShape): typeof FAILED {
    const faults = object.__typename == null ? this.faults.of(object) : undefined;
    if (!faults) return this.invalid(field);
    const inFields = [...faults].flatMap(([key, own]) =>
      own.map((fault) => ({ ...fault, below: [key, ...fault.below] })),
    );
    return this.report(faults.get('__typename') ?? inFields, shape);
  }

  private list(item: ValueShape, items: readonly unknown[], field: FieldShape): unknown {
    const { path, pending } = this;
    const faults = this.faults.of(items);
    const pendingBefore = pending.length;
    this.budget.spend(items.length);
    const result: unknown[] = [];
    for (let index = 0; index < items.length; index++) {
      path.push(index);
      const value = this.value(item, items[index], faults?.get(index), field);
      path.pop();
      if (item.nonNull && (value === FAILED || value === null)) {
        pending.length = pendingBefore;
        return value === null ? this.nullNotAllowed(field, index) : FAILED;
      }
      result.push(value === FAILED ? null : value);
    }
    return result;
  }

  /** Says nothing of the value: it may be a type or an enum value that this client may not see. */
  private invalid({ coordinate, subgraph }: FieldShape): typeof FAILED {
    const message = `The service gave no value that fits the type of ${coordinate}.`;
    if (subgraph && !this.hasToldOperator) this.context.onFault?.(subgraph, new Error(message));
    this.hasToldOperator = true;
    return this.add(codedFault('SUBGRAPH_INVALID_RESPONSE', message), []);
  }

  private nullNotAllowed({ coordinate }: FieldShape, key: PathKey): typeof FAILED {
    return this.add(
      codedFault('NON_NULL_VIOLATION', `Cannot return null for non-nullable field ${coordinate}.`),
      [key],
    );
  }

  private report(faults: readonly Fault[], shape: ValueShape): typeof FAILED {
    for (const fault of faults) this.add(fault, responsePath(shape, fault.below));
    return FAILED;
  }

  private add({ message, extensions }: Fault, below: readonly PathKey[]): typeof FAILED {
    if (this.errors.length < MAX_ERRORS) {
      this.errors.push({
        message,
        path: [...this.path, ...below],
        ...(extensions && { extensions }),
      });
    }
    return FAILED;
  }
}

function refusalOf({ refusal }: FieldShape): Fault[] | undefined {
  return refusal && [codedFault(refusal.code, refusal.message)];
}

/** Turns keys of the data tree into the client's. It ends where the plan's own fields begin. */
function responsePath(shape: ValueShape, below: readonly PathKey[]): PathKey[] {
  const [key, ...rest] = below;
  if (typeof key === 'number')
    return shape.kind === 'list' ? [key, ...responsePath(shape.item, rest)] : [];
  const shapes =
    shape.kind === 'object'
      ? [shape.shape]
      : shape.kind === 'abstract'
        ? [...shape.shapesByTypeName.values()]
        : [];
  const field =
    key === undefined
      ? undefined
      : shapes.flatMap(({ fields }) => fields).find((one) => one.key === key);
  return field ? [field.responseKey, ...responsePath(field.value, rest)] : [];
}
