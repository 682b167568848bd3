import { composeServices } from '@apollo/composition';
import { parse } from 'graphql';
import { WORKLOADS } from '../graph/workloads.js';
import { compare } from '../harness/comparison.js';
import { ours, peer, withGateway } from '../harness/gateway.js';
import { CLIENTS } from '../harness/load.js';

/** How many times less CPU than the best peer each workload must take. */
const TARGETS = { small: 1, deep: 3, wide: 3, cold: 1.5 };
const REPEATABLE = ['small', 'deep', 'wide'];

export async function federation(run) {
  const subgraphs = run.subgraphs.list('federation');
  const services = subgraphs.map(({ name, url, sdl }) => ({ name, url, typeDefs: parse(sdl) }));
  const supergraph = composeServices(services).supergraphSdl;
  const onExpress = () => ({ program: 'gateways/express.js', files: ours(subgraphs).files });
  const rival = (id, label, launch) => ({ id, label, isPeer: true, launch: () => launch });
  const contenders = [
    { id: 'serve', label: 'nest-federation, `serve`', launch: () => ours(subgraphs) },
    { id: 'express', label: 'nest-federation, Express', launch: onExpress },
    rival('apollo', 'Apollo Gateway', peer('apollo', { supergraph })),
    rival('hive', 'Hive Gateway', peer('hive', { supergraph })),
    rival(
      'hive-rust',
      'Hive Gateway, Rust planner',
      peer('hive', { supergraph, rustPlanner: true }),
    ),
    rival('mercurius', 'Mercurius, jit', peer('mercurius', { subgraphs })),
    { id: 'floor', label: 'Floor', launch: () => floor(run.subgraphs), workloads: REPEATABLE },
  ];
  const results = await compare('Federation', contenders, Object.keys(TARGETS), run);

  const served = results.find(({ id }) => id === 'serve');
  const peers = results.filter(({ isPeer }) => isPeer);
  if (served && peers.length > 0) judge(run.targets, served, peers);
  const bare = results.find(({ id }) => id === 'floor');
  if (served && bare) {
    run.targets.atMost("Peak memory over the floor's", served.peakBytes / bare.peakBytes, 1.6);
  }
}

function judge(targets, served, peers) {
  for (const name of Object.keys(TARGETS)) {
    const right = peers.filter((result) => result[name]).sort((a, b) => a[name].cpu - b[name].cpu);
    if (right.length === 0) continue;
    const [{ label, [name]: best }] = right;
    targets.atLeast(`${name}: less CPU than ${label}`, best.cpu / served[name].cpu, TARGETS[name]);
    if (name === 'deep') targets.atMost('deep: subgraph calls', served.deep.calls, best.calls, '');
  }
  const [leanest] = peers.toSorted((a, b) => a.peakBytes - b.peakBytes);
  targets.atLeast(
    `Less peak memory than ${leanest.label}`,
    leanest.peakBytes / served.peakBytes,
    1,
  );
}

/** Records the calls that our gateway makes for each request, for the floor to make again. */
async function floor(subgraphs) {
  const requests = REPEATABLE.flatMap((name) => CLIENTS.map(WORKLOADS[name].request));
  const recordings = [];
  await withGateway(ours(subgraphs.list('federation')), async (gateway) => {
    for (const request of [{ query: '{ __typename }' }, ...requests]) {
      const calls = (subgraphs.recording = []);
      const answer = await gateway.query(request);
      recordings.push([request.query + JSON.stringify(request.variables), { calls, answer }]);
    }
  });
  subgraphs.recording = undefined;
  return peer('floor', { recordings });
}
