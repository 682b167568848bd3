import { overheadOf } from '../harness/overhead.js';
import { withRedis } from '../harness/redis.js';

/** The limits are high enough that every operation is checked, and none is refused. */
export async function cost(run) {
  const subgraphs = run.subgraphs.list('federation').map(({ sdl, ...subgraph }) => ({
    ...subgraph,
    sdl: sdl.replace('item(id: ID!): Item', '$& @cost(weight: 2)'),
  }));
  const Max = 1000;
  const Budget = { Points: 1e12, Period: '1m' };
  const extra = await withRedis((Redis) => {
    const variants = {
      off: { Redis },
      'Cost.Max': { Redis, Cost: { Max } },
      'Cost.Max and Cost.Budget, in Redis': { Redis, Cost: { Max, Budget } },
    };
    return overheadOf({ title: 'Cost checks', subgraphs, variants }, run);
  });
  run.targets.atMost('Cost checks: extra CPU', extra['Cost.Max'], 5, '%');
}
