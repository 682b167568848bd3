const ROUNDS = 4;

/**
 * Runs the loads in short turns, so that a drift in the machine's speed falls on all alike. Each
 * contender is `{ load, meters }`, and its meters read totals that only its own load raises. Gives
 * each contender's rise in each meter for one request.
 */
export async function inTurns(contenders, seconds) {
  // V8 drops the compiled code of a process that stood idle while the others warmed up.
  await takeTurns(contenders, seconds);
  const before = await Promise.all(contenders.map(({ meters }) => read(meters)));
  const requests = await takeTurns(contenders, seconds);
  // Read once, at the end: a process may collect its garbage during another's turn.
  const after = await Promise.all(contenders.map(({ meters }) => read(meters)));
  return after.map((totals, index) =>
    Object.fromEntries(
      Object.entries(totals).map(([name, total]) => [
        name,
        (total - before[index][name]) / requests[index],
      ]),
    ),
  );
}

/** Gives the number of each contender's requests. */
async function takeTurns(contenders, seconds) {
  const requests = contenders.map(() => 0);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { load }] of contenders.entries()) {
      requests[index] += (await load.measure(seconds / ROUNDS)).requests;
    }
  }
  return requests;
}

/** One at a time, as a process answers one question at a time. */
async function read(meters) {
  const totals = {};
  for (const [name, meter] of Object.entries(meters)) totals[name] = await meter();
  return totals;
}
