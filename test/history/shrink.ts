import { serviceOf, statesOf, type History } from './model/history.js';
import { copy, same } from './model/subgraph.js';
import type { Failure } from './play.js';

/** Each try starts gateways anew. */
const MAX_TRIES = Number(process.env.HISTORY_SHRINK ?? 150);

export interface Finding {
  history: History;
  failure: Failure;
}

/** Takes steps, then parts of subgraphs, out of a history while it still fails in the same way. */
export async function shrink(
  found: Finding,
  play: (history: History) => Promise<Failure | undefined>,
): Promise<Finding> {
  const cut = ({ history, failure }: Finding): Finding => ({
    history: { ...history, steps: history.steps.slice(0, failure.step + 1) },
    failure,
  });
  const kindOf = ({ violations: [first] }: Failure) =>
    first.invariant + first.detail.match(/[A-Z]+_[A-Z_]+/);
  let smallest = cut(found);
  let tries = MAX_TRIES;
  const attempt = async (history: History) => {
    if (tries === 0 || same(history, smallest.history) || !isPlayable(history)) return;
    tries--;
    const failure = await play(history);
    if (failure && kindOf(failure) === kindOf(found.failure)) smallest = cut({ history, failure });
  };

  for (let before; before !== smallest;) {
    before = smallest;
    for (const service of new Set(smallest.history.steps.map(serviceOf))) {
      const steps = smallest.history.steps.filter((step) => serviceOf(step) !== service);
      await attempt({ ...smallest.history, steps });
    }
    for (let size = 16; size >= 1; size /= 2) {
      for (let at = smallest.history.steps.length - 1 - size; at >= 0; at -= size) {
        await attempt({ ...smallest.history, steps: smallest.history.steps.toSpliced(at, size) });
      }
    }
    for (const part of new Set(partsOf(copy(smallest.history), () => true))) {
      const history = copy(smallest.history);
      partsOf(history, (other) => other !== part);
      await attempt(history);
    }
  }
  return smallest;
}

function isPlayable(history: History): boolean {
  return history.steps[0]?.kind === 'publish' && statesOf(history) !== undefined;
}

/** Names every part that a history can do without, and removes from all versions those not kept. */
function partsOf({ gateway, steps }: History, keeps: (part: string) => boolean): string[] {
  const parts: string[][] = [[], [], []];
  const sift = <T>(rank: number, owner: string, items: T[], key: (item: T) => unknown): T[] =>
    items.filter((item) => {
      const part = `${owner} ${JSON.stringify(key(item))}`;
      parts[rank].push(part);
      return keeps(part);
    });
  const versions = steps.flatMap((step) => ('version' in step ? [step.version] : []));
  gateway.remoteRules = sift(0, 'remote', gateway.remoteRules, (rule) => rule);
  for (const file of [gateway, ...versions]) {
    file.rules = sift(0, 'rule', file.rules, (rule) => rule);
    file.delegates = sift(0, 'delegate', file.delegates, ({ author, name }) => [author, name]);
  }
  for (const version of versions) {
    const others = sift(0, version.name, version.types.slice(1), ({ name }) => name);
    const gone = version.types.slice(1).filter((type) => !others.includes(type));
    version.types = [version.types[0], ...others];
    for (const type of version.types) {
      const owner = `${version.name}.${type.name}`;
      type.fields = sift(1, owner, type.fields, ({ name }) => name).filter((field) =>
        gone.every(({ name }) => name !== field.type && name !== field.argument),
      );
      for (const element of [type, ...type.fields]) {
        element.effects = sift(2, `${owner}.${element.name}`, element.effects, (one) => one);
        const renames = element.rename ? [element.rename] : [];
        [element.rename] = sift(2, `${owner}.${element.name}`, renames, (name) => name);
      }
    }
  }
  return parts.flat();
}
