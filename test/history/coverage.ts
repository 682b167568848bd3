import type { PublicNames } from './checks/public-names.js';
import type { Exposed, Graph } from './model/graph.js';
import { serviceOf, type State, type Step } from './model/history.js';
import { GATEWAY, isGuard, isIgnored, isRoot, wanted, type Element } from './model/subgraph.js';
import { FAULTS } from './random-history.js';

interface Moment {
  step: Step;
  before: State;
  after: State;
  graph: Graph;
  names: PublicNames;
  /** The exposed fields. */
  fields: Exposed[];
}
type Case = [name: string, isMet: (moment: Moment) => unknown];

const STEPS = ['start rollout', 'finish rollout', 'abort rollout', 'remove', 'empty Redis'];
const KINDS = ['object', 'entity', 'interface', 'union', 'enum', 'input', 'scalar'];

const isGuarded = (element?: Pick<Element, 'effects'>) => element?.effects.some(isGuard);
const isSetAside = ({ step, after }: Moment) => after.setAside.has(serviceOf(step)!);
const faultOf = ({ step }: Moment) => ('version' in step ? step.version.fault?.kind : undefined);
const hasSwap = (elements: Element[]) =>
  elements.some((one) => elements.some((other) => one.rename === other.name && other.rename));
const someField = (test: (field: Exposed, graph: Graph) => unknown) => (moment: Moment) =>
  moment.fields.some((field) => test(field, moment.graph));
const prefixed = ({ names }: Moment) =>
  [...names.types].filter(([type, name]) => name !== wanted(type));
const sharing = ({ names }: Moment) => {
  const types = [...names.types].filter(([type]) => !isRoot(type));
  return types.filter(([type, name]) => types.some((one) => one[0] !== type && one[1] === name));
};
const collides = (isOnRoot: boolean) => (moment: Moment) =>
  [...moment.names.fields].some(
    ([name, [{ parent }]]) => isRoot(parent) === isOnRoot && /\.\w_/.test(name),
  );

/** What a run has to meet, lest it pass because the generator has stopped making it. */
const TESTS: Case[] = [
  ...STEPS.map((kind): Case => [kind, ({ step }) => step.kind === kind]),
  ...FAULTS.map((kind): Case => [`a fault: ${kind}`, (moment) => faultOf(moment) === kind]),
  ...KINDS.map((kind): Case => [
    `a prefixed ${kind}`,
    (moment) => prefixed(moment).some(([type]) => type.kind === kind),
  ]),
  [
    'a new replica while something is set aside',
    (m) => m.step.kind === 'new replica' && m.after.setAside.size,
  ],
  [
    'a new replica while names are prefixed',
    (m) => m.step.kind === 'new replica' && prefixed(m).length,
  ],
  [
    'a publication that others cannot bear',
    (m) => m.step.kind === 'publish' && isSetAside(m) && !faultOf(m),
  ],
  ['a removal that is blocked', (m) => m.step.kind === 'remove' && isSetAside(m)],
  ['a prefixed root field', collides(true)],
  ['a prefixed field of a file', collides(false)],
  [
    'a merged root field',
    (m) => [...m.names.fields.values()].some((all) => all[1] && isRoot(all[1].parent)),
  ],
  ['identical types', (m) => sharing(m).some(([type]) => !m.graph.merges(type.service))],
  [
    'identical types that part',
    (m) =>
      prefixed(m).some(
        ([type]) =>
          type.service === serviceOf(m.step) && m.after.holders.get(wanted(type)) === null,
      ),
  ],
  ...['federation', 'stitching'].map((dialect): Case => [
    `an entity shared with ${dialect}`,
    (m) =>
      sharing(m).some(
        ([{ kind, service }]) =>
          kind === 'entity' && m.after.served.get(service)![0].dialect === dialect,
      ),
  ]),
  [
    'a hidden type that has the name of an exposed one',
    ({ graph, names }) =>
      graph.types.some(
        (type) => !names.types.has(type) && [...names.types.values()].includes(wanted(type)),
      ),
  ],
  ['types that swap names', ({ graph }) => graph.subgraphs.some(({ types }) => hasSwap(types))],
  ['fields that swap names', ({ graph }) => graph.types.some(({ fields }) => hasSwap(fields))],
  ['an ignored type', ({ graph }) => graph.types.some(isIgnored)],
  ['a guarded type', someField(({ returns }) => isGuarded(returns))],
  ['a guard in SDL', someField(({ path: [{ field }] }) => isGuarded(field) && !field.inFile)],
  [
    'a guard in an own file',
    someField(({ path: [{ field }] }) => isGuarded(field) && field.inFile),
  ],
  ["a guard in another's file", ({ graph }) => graph.subgraphs.some(({ rules }) => rules.length)],
  ["a rule in the gateway's file", ({ graph }) => graph.gateway.rules.length],
  [
    'a rule in RemoteSchemas',
    (m) => m.graph.gateway.remoteRules.some((rule) => m.after.served.has(rule.service)),
  ],
  [
    'a field for staff',
    someField((field, graph) => !graph.isVisible(field, { name: '', passes: [] })),
  ],
  [
    'a guarded whitelist entry',
    someField(({ delegate }, graph) => isGuarded(delegate) && graph.isEntry(delegate!)),
  ],
  ["a delegate in the gateway's file", someField(({ author }) => author === GATEWAY)],
  [
    'a delegate through a guard',
    someField(({ delegate, path }) => delegate && path.some(({ field }) => isGuarded(field))),
  ],
  [
    'a delegate to an ignored field',
    someField(({ path }) => path.some(({ field }) => isIgnored(field))),
  ],
  [
    'a guarded input of a delegate',
    someField(({ parent, delegate }, graph) =>
      isGuarded(graph.inputOf(parent, delegate?.input)?.field),
    ),
  ],
  [
    'a guarded input of @requires',
    someField(({ parent, path }, graph) =>
      isGuarded(graph.inputOf(parent, path[0].field.requires)?.field),
    ),
  ],
];

export const CASES = TESTS.map(([name]) => name);

export function casesIn(step: Step, before: State, after: State, names: PublicNames): string[] {
  const fields = [...names.fields.values()].flat();
  const moment = { step, before, after, graph: after.graph, names, fields };
  return TESTS.filter(([, isMet]) => isMet(moment)).map(([name]) => name);
}
