import { overheadOf } from '../harness/overhead.js';
import { withRedis } from '../harness/redis.js';

export async function usage(run) {
  const subgraphs = run.subgraphs.list('federation');
  const extra = await withRedis((Redis) => {
    const variants = { off: { Redis }, on: { Redis, Usage: { Enabled: true } } };
    return overheadOf({ title: 'Usage counting', subgraphs, variants }, run);
  });
  run.targets.atMost('Usage counting: extra CPU', extra.on, 3, '%');
}
