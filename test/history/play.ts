import { checkAnswers, checkProtection } from './checks/answers.js';
import { Ownership } from './checks/ownership.js';
import { checkVisibility, findPublicNames, type PublicNames } from './checks/public-names.js';
import type { Report, Violation } from './checks/violation.js';
import type { Caller, Graph } from './model/graph.js';
import { initialState, serviceOf, statesOf } from './model/history.js';
import type { History, State, Step } from './model/history.js';
import { GUARDS } from './model/subgraph.js';
import {
  INTROSPECTION,
  crawl,
  printSelections,
  typesIn,
  type PublicType,
} from './product/crawl.js';
import { Federation, ask, schemaIdOf } from './product/federation.js';

const ENTITLED: Caller = { name: 'Staff', passes: [...GUARDS], isStaff: true };
const ANONYMOUS: Caller = { name: 'Anyone', passes: [] };
/** These tell one guard from another. */
const PARTLY_ENTITLED: Caller[] = [
  { name: 'An auditor', passes: ['authenticated', 'scope'] },
  { name: 'An owner', passes: ['authenticated', 'policy'] },
];

export interface Failure {
  /** Counted from 0. */
  step: number;
  violations: Violation[];
}

export type Observer = (step: Step, before: State, after: State, names: PublicNames) => void;

/** Plays a history against real gateways, up to the first step after which something is wrong. */
export async function play(redisUrl: string, history: History, observe?: Observer) {
  const states = [initialState(history.gateway), ...statesOf(history)!];
  const federation = new Federation(redisUrl, history);
  const ownership = new Ownership();
  const violations: Violation[] = [];
  const report: Report = (invariant, detail) => void violations.push({ invariant, detail });
  let index = 0;
  try {
    for (; index < history.steps.length; index++) {
      const step = history.steps[index];
      const [before, after] = states.slice(index);
      const { graph } = after;
      await federation.take(step, before, after);
      for (const detail of new Set(federation.disagreements(after))) report('admission', detail);
      const views = await look(federation, graph, step, index, report);

      // Each further check builds on the one before, and would only repeat its findings.
      const isClean = () => violations.every(({ invariant }) => invariant === 'protection');
      const names = isClean() && findPublicNames(graph, views[0].schema, report);
      if (!names || !isClean()) break;
      ownership.check(after, names, serviceOf(step), report);
      ownership.checkSharedRoot(graph, names, views[0].response.data, report);
      for (const view of views.slice(0, 2)) checkVisibility(graph, names, view, report);
      for (const view of violations.length > 0 ? [] : views)
        checkAnswers(graph, names, view, report);
      if (violations.length > 0) break;
      observe?.(step, before, after, names);
    }
  } catch (error) {
    report('answers', `The step threw ${(error as Error).stack}`);
  } finally {
    await federation.close();
  }
  return violations.length > 0 ? ({ step: index, violations } satisfies Failure) : undefined;
}

/**
 * Reads all that staff and anyone can. The replicas take turns, and so do the further questions,
 * which keeps a step cheap.
 */
async function look(
  { replicas }: Federation,
  graph: Graph,
  step: Step,
  index: number,
  report: Report,
) {
  const [replica, other] = index % 2 === 0 ? replicas : replicas.toReversed();
  const read = async (caller: Caller, known?: PublicType[]) => {
    const schema = known ?? typesIn(await ask(replica, caller, INTROSPECTION));
    const selections = schema.length > 0 ? crawl(schema) : [];
    const query = printSelections(selections);
    const response = await ask(replica, caller, query);
    checkProtection(graph, caller, response, report);
    return { caller, schema, selections, query, response };
  };
  const views = await Promise.all([read(ENTITLED), read(ANONYMOUS)]);
  const [staff, anyone] = views;
  if (schemaIdOf(replica) !== schemaIdOf(other)) report('agreement', 'Their schema ids differ.');

  const turn = index % 5;
  if (turn < 2) views.push(await read(PARTLY_ENTITLED[turn], anyone.schema));
  if (turn === 2 && staff.query !== anyone.query) {
    // What introspection leaves out must not be there for one who knows its name.
    checkProtection(graph, ANONYMOUS, await ask(replica, ANONYMOUS, staff.query), report);
  }
  if (turn === 3 || step.kind === 'new replica') {
    const again = await ask(other, ENTITLED, staff.query);
    const [one, another] = [staff.response, again].map((value) => JSON.stringify(value));
    if (one !== another) report('agreement', `Staff gets both ${one} and ${another}`);
  }
  return views;
}
