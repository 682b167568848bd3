import { percentile } from './load.js';

const ROUNDS = 4;

/**
 * Runs the loads in short turns, so that a drift in the machine's speed falls on all alike. Each
 * contender is `{ load, meters }`, and its meters read totals that only its own load raises. Gives
 * each contender's figures, with its rise in each meter for one request.
 */
export async function inTurns(contenders, seconds) {
  // V8 drops the compiled code of a process that stood idle while the others warmed up.
  await takeTurns(contenders, seconds);
  const before = await Promise.all(contenders.map(({ meters }) => read(meters)));
  const turns = await takeTurns(contenders, seconds);
  // Read once, at the end: a process may collect its garbage during another's turn.
  const after = await Promise.all(contenders.map(({ meters }) => read(meters)));
  return turns.map((own, index) => {
    const figures = figuresOf(own);
    for (const [name, total] of Object.entries(after[index]))
      figures[name] = (total - before[index][name]) / figures.requests;
    return figures;
  });
}

/** Gives each contender's measurements. */
async function takeTurns(contenders, seconds) {
  const turns = contenders.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { load }] of contenders.entries())
      turns[index].push(await load.measure(seconds / ROUNDS));
  }
  return turns;
}

function figuresOf(turns) {
  const sum = (valueOf) => turns.reduce((total, turn) => total + valueOf(turn), 0);
  const requests = sum((turn) => turn.requests);
  return {
    requests,
    rate: requests / sum((turn) => turn.requests / turn.rate),
    p99: percentile(
      turns.flatMap(({ latencies }) => latencies),
      0.99,
    ),
    calls: sum((turn) => turn.calls * turn.requests) / requests,
    bytes: turns[0].bytes,
  };
}

/** One at a time, as a process answers one question at a time. */
async function read(meters) {
  const totals = {};
  for (const [name, meter] of Object.entries(meters)) totals[name] = await meter();
  return totals;
}
