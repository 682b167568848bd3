import { overheadOf } from '../harness/overhead.js';
import { withRedis } from '../harness/redis.js';

export async function traffic(run) {
  const extra = await withRedis((Redis) => {
    const variants = {
      off: { Redis, Observability: { Traffic: false } },
      recording: { Redis },
    };
    const subgraphs = run.subgraphs.list('federation');
    return overheadOf({ title: 'Traffic recording', subgraphs, variants }, run);
  });
  run.targets.atMost('Traffic recording: extra CPU', extra.recording, 5, '%');
}
