import { getOrCreate, type TypeIndex } from '../../../supergraph/src/index.js';
import type { Variables } from '../document/variables.js';
import { OperationError } from '../operation-error.js';
import type { FieldTerm, Plan, SelectionTerm } from '../plan.js';
import { argumentsCost, sliceSize } from './arguments.js';

const COST_OF_A_MUTATION = 10;

/** The size that a field above gives to a list, through `sizedFields`. */
interface SizedField {
  /** The names from here down to the list. */
  readonly path: readonly string[];
  readonly size: number;
}

const NONE: readonly SizedField[] = [];

/** Apollo's estimate: each field costs `size × (weight + its subfields) + its arguments`. */
export function estimateCost(plan: Plan, variables: Variables, defaultListSize: number): number {
  const { types, root } = plan.costFormula;
  const fields = new Estimate(types, variables, defaultListSize).selection(root, NONE);
  return bounded(fields + (plan.operationType === 'mutation' ? COST_OF_A_MUTATION : 0));
}

class Estimate {
  /** By the sizes from above. Without it, each nested interface would multiply the work. */
  private costsByTerm: Map<SelectionTerm, Map<string, number>> | undefined;

  constructor(
    private readonly types: TypeIndex,
    private readonly variables: Variables,
    private readonly defaultListSize: number,
  ) {}

  selection(term: SelectionTerm, sized: readonly SizedField[]): number {
    if (!term.isShared) return this.sum(term, sized);
    this.costsByTerm ??= new Map();
    const costs = getOrCreate(this.costsByTerm, term, () => new Map<string, number>());
    const sizes = sized.map(({ path, size }) => `${path.join('.')}:${size}`).join();
    return getOrCreate(costs, sizes, () => this.sum(term, sized));
  }

  private sum(term: SelectionTerm, sized: readonly SizedField[]): number {
    let cost = 0;
    for (const variants of term.fields) {
      let dearest = 0;
      for (const field of variants) dearest = Math.max(dearest, this.field(field, sized));
      cost += dearest;
    }
    return cost;
  }

  private field(term: FieldTerm, sized: readonly SizedField[]): number {
    const { model, weight, isList, below, args } = term;
    const ownSize = model.listSize && this.listSize(term);
    let size = ownSize;
    let sizedBelow = NONE;
    if (sized.length > 0 || model.listSize?.sizedFields.length) {
      const here = sized.filter(({ path }) => path[0] === model.name);
      size = here.find(({ path }) => path.length === 1)?.size ?? ownSize;
      sizedBelow = [
        ...here.flatMap((one) => (one.path.length > 1 ? { ...one, path: one.path.slice(1) } : [])),
        ...(model.listSize?.sizedFields ?? []).flatMap((path) =>
          ownSize === undefined ? [] : { path: path.split('.'), size: ownSize },
        ),
      ];
    }
    const each = weight + (below ? this.selection(below, sizedBelow) : 0);
    const given = args?.length ? argumentsCost(this.types, term, this.variables) : 0;
    return bounded((isList ? (size ?? this.defaultListSize) : 1) * each + given);
  }

  private listSize(term: FieldTerm): number | undefined {
    const { name, listSize } = term.model;
    const { slicingArguments, requireOneSlicingArgument, slicingDefault, assumedSize } = listSize!;
    const sizes = slicingArguments
      .map((path) => sliceSize(this.types, term, path, this.variables))
      .filter((size) => size !== undefined);
    if (sizes.length === 0 && slicingDefault !== undefined) return slicingDefault;
    const needsOne = requireOneSlicingArgument && slicingArguments.length > 0 && !term.isInput;
    if (needsOne && sizes.length !== 1) {
      const message = `The cost of "${name}" cannot be estimated: give exactly one of ${slicingArguments.join(', ')}.`;
      throw OperationError.of('COST_QUERY_PARSE_FAILURE', message);
    }
    return sizes.length > 0 ? Math.max(...sizes) : assumedSize;
  }
}

/** Nested lists soon pass every number, and infinity times an empty list would be none at all. */
function bounded(cost: number): number {
  return Math.min(Math.max(cost, 0), Number.MAX_SAFE_INTEGER);
}
