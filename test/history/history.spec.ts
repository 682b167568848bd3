import { mkdirSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { RedisServer } from '../support/redis.js';
import { CASES, casesIn } from './coverage.js';
import { play } from './play.js';
import { printFinding } from './print-finding.js';
import { randomHistory } from './random-history.js';
import { shrink } from './shrink.js';

const STEPS_PER_HISTORY = 50;
/** Between them, these meet all cases but the rare ones. A change to the generator needs new ones. */
const SHORT_RUN = [1, 6, 200, 207];
const RARE_CASES = ['a prefixed union', 'a guarded input of a delegate'];
/** So many histories meet every case by chance. */
const LONG_RUN = 100;
const REPORTS = '.cache/history';

const { HISTORY_STEPS, HISTORY_SEED, HISTORY_FAILURES = 1 } = process.env;
const length = Math.ceil(Number(HISTORY_STEPS ?? 1) / STEPS_PER_HISTORY);
const seeds =
  (HISTORY_STEPS ?? HISTORY_SEED)
    ? Array.from({ length }, (_, index) => Number(HISTORY_SEED ?? 0) + index)
    : SHORT_RUN;
const steps = seeds.length * STEPS_PER_HISTORY;

const redis = new RedisServer({});
beforeAll(() => redis.start());
afterAll(() => redis.close());

it(
  `keeps names and rules through ${steps} steps of random histories`,
  async () => {
    const met = new Map<string, number>();
    const failures: string[] = [];
    for (const seed of seeds) {
      if (failures.length >= Number(HISTORY_FAILURES)) break;
      const history = randomHistory(seed, STEPS_PER_HISTORY);
      const failure = await play(redis.url, history, (...observed) => {
        for (const name of casesIn(...observed)) met.set(name, (met.get(name) ?? 0) + 1);
      });
      if (!failure) continue;

      const finding = await shrink({ history, failure }, (smaller) => play(redis.url, smaller));
      const invariants = new Set(failure.violations.map(({ invariant }) => invariant));
      const heading = `HISTORY_SEED=${seed}, step ${failure.step + 1}: ${[...invariants].join(', ')}`;
      failures.push(`${heading}\n${printFinding(finding)}\n`);
      save(`${seed}.txt`, failures.at(-1)!);
    }
    save('cases.txt', CASES.map((name) => `${met.get(name) ?? 0}\t${name}\n`).join(''));
    if (failures.length > 0) throw new Error(failures.join('\n'));

    const unmet = CASES.filter((name) => !met.has(name));
    if (seeds === SHORT_RUN) expect(unmet.filter((name) => !RARE_CASES.includes(name))).toEqual([]);
    if (seeds.length >= LONG_RUN) expect(unmet).toEqual([]);
  },
  600_000 + steps * 1_000,
);

function save(name: string, text: string): void {
  mkdirSync(REPORTS, { recursive: true });
  writeFileSync(`${REPORTS}/${name}`, text);
}
