import { CoalescedTask } from '../../../common/src/index.js';
import type { Keys } from '../store/keys.js';
import type { Store } from '../store/store.js';
import {
  changeState,
  latestRemovals,
  readState,
  type OperationsState,
} from './operations-state.js';

const FIELDS_PER_COMMAND = 500;

/** The registered operations as they are stored, by id. */
export interface HeldOperations {
  readonly fields: ReadonlyMap<string, string>;
  readonly state?: OperationsState;
}

/** What a gateway last saw of the registered operations, to write back if they are lost. */
export class OperationsCopy {
  private held: HeldOperations = { fields: new Map() };
  // A gateway that may not write keeps its copy, and tries again at the next read.
  private readonly task = new CoalescedTask(
    () => this.synchronise(),
    () => undefined,
  );

  constructor(
    private readonly store: Store,
    private readonly keys: Keys,
  ) {}

  get(id: string): string | undefined {
    return this.held.fields.get(id);
  }

  /** Never rejects. */
  refresh(): Promise<void> {
    return this.task.request();
  }

  private async synchronise(): Promise<void> {
    const { store, keys, held } = this;
    const [{ text, state }, count] = await Promise.all([
      readState(store, keys),
      store.countFields(keys.operations),
    ]);
    if (isAhead(held.state, state)) {
      await mergeOperations(store, keys, held);
      return this.take((await readState(store, keys)).text);
    }
    // Older writers keep no state, so what they change shows only in the count.
    if (held.state?.changedAt !== state?.changedAt || held.fields.size !== count) {
      await this.take(text);
    }
    if (!state && count > 0) {
      await changeState(store, keys, (begun) => begun);
      await this.take((await readState(store, keys)).text);
    }
  }

  /** Only if the state is the same afterwards: Redis may have been emptied in between. */
  private async take(expected: string | undefined): Promise<void> {
    const fields = await this.store.readHash(this.keys.operations);
    const { text, state } = await readState(this.store, this.keys);
    if (text === expected && !isAhead(this.held.state, state)) this.held = { fields, state };
  }
}

function isAhead(held: OperationsState | undefined, stored: OperationsState | undefined): boolean {
  if (!held) return false;
  return !stored || held.createdAt < stored.createdAt || held.changedAt > stored.changedAt;
}

/** Adds what is held to what is stored. An operation that either knows to be removed stays so. */
export async function mergeOperations(
  store: Store,
  keys: Keys,
  { fields, state: held }: HeldOperations,
): Promise<void> {
  await changeState(store, keys, async (stored, now) => {
    const removals = latestRemovals(held?.removals ?? [], stored.removals);
    // An older writer may have registered an id again without saying so.
    const outdated = new Set(held?.removals.filter(([id]) => fields.has(id)));
    const gone = removals.filter((removal) => removal[2] && !outdated.has(removal));
    const removed = new Set(gone.map(([id]) => id));
    const kept = [...fields].filter(([id]) => !removed.has(id));
    for (let start = 0; start < kept.length; start += FIELDS_PER_COMMAND) {
      await store.addFields(
        keys.operations,
        new Map(kept.slice(start, start + FIELDS_PER_COMMAND)),
      );
    }
    const known = new Set(stored.removals);
    const unknown = gone.filter((removal) => !known.has(removal)).map(([id]) => id);
    await store.deleteFields(keys.operations, unknown);
    return {
      createdAt: Math.min(stored.createdAt, held?.createdAt ?? now),
      changedAt: Math.max(stored.changedAt, held?.changedAt ?? 0),
      removals,
    };
  });
}
