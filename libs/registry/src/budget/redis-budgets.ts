import { LRUCache } from 'lru-cache/raw';
import type { Observable } from 'rxjs';
import { hashOf } from '../../../common/src/index.js';
import type { ConnectionState } from '../model/types.js';
import { RedisLink } from '../redis/redis-link.js';
import { RedisTarget, type RedisSetting } from '../redis/redis-target.js';
import { Keys } from '../store/keys.js';
import { printSpending, sliceLengthOf, type Budget, type Spending } from './spending.js';

/** One client's part of a script. */
export interface ClientCharges {
  readonly client: string;
  /** Each is granted if it fits, in this order. */
  readonly costs: readonly number[];
  /** What Redis once held, and may have lost. */
  readonly known: Spending;
  /** What was granted without Redis. */
  readonly owed: Spending;
}

export interface ClientResult {
  /** For each of the costs. */
  readonly granted: readonly boolean[];
  /** The points that count against the client now, and how long until none does. */
  readonly total: number;
  readonly resetMs: number;
  /** For `parseSpending`. Only a refusal or an outage needs it. */
  readonly record: string;
}

export interface Settlement {
  /** By Redis's clock. */
  readonly now: number;
  /** Absent if the deadline had passed. A client whose record has a newer format has none. */
  readonly results?: readonly (ClientResult | undefined)[];
}

/**
 * KEYS: the probe, then each client's record, which reads `<format> <time>:<points> …`.
 * ARGV: points, period, a slice's length, the deadline or 0, then each client's known, owed and costs.
 *
 * Past the deadline the gateway has decided without Redis, so nothing may be charged.
 */
const SETTLE = `
local points, period, slice, deadline = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
if deadline > 0 and now > deadline then return { now } end
if #KEYS == 1 then redis.call('SET', KEYS[1], '', 'XX') end
local function sum(a, b) return a + b end
local function add(record, at, spent, join)
  local index = math.floor(at / slice)
  local old = record[index] or { 0, 0 }
  record[index] = { math.max(old[1], at), join(old[2], spent) }
end
local function read(text, record)
  for at, spent in string.gmatch(text, '(%d+):(%d+)') do
    if at + period > now then add(record, math.min(at, now), spent, sum) end
  end
  return record
end
local function settle(key, known, owed, costs)
  local stored = redis.pcall('GET', key)
  if type(stored) ~= 'string' then stored = '' end
  if tonumber(string.match(stored, '^(%d+) ') or 1) > 1 then return false end
  local record = read(stored, {})
  for _, charge in pairs(read(known, {})) do add(record, charge[1], charge[2], math.max) end
  local total, granted = 0, {}
  for _, charge in pairs(read(owed, record)) do total = total + charge[2] end
  for cost in string.gmatch(costs, '%d+') do
    local fits = total + cost <= points
    granted[#granted + 1] = fits and '1' or '0'
    if fits then
      total = total + cost
      add(record, now, cost, sum)
    end
  end
  local charges, last = {}, 0
  for _, charge in pairs(record) do
    charges[#charges + 1] = string.format('%d:%d', charge[1], charge[2])
    last = math.max(last, charge[1])
  end
  local text = table.concat(charges, ' ')
  if last > 0 and '1 ' .. text ~= stored then
    redis.call('SET', key, '1 ' .. text, 'PX', string.format('%d', last + period - now))
  end
  return string.format('%s|%d|%d|%s', table.concat(granted), total, math.max(last + period - now, 0), text)
end
local results = {}
for index = 2, #KEYS do results[index - 1] = settle(KEYS[index], unpack(ARGV, index * 3 - 1, index * 3 + 1)) end
return { now, results }`;

/** The budgets that a federation's gateways share. */
export class RedisBudgets {
  private readonly link: RedisLink;
  private readonly keys: Keys;
  /** A key has a digest, as a client's name may be its API key. */
  private readonly keysByClient = new LRUCache<string, string>({
    max: 5_000,
    memoMethod: (client) => this.keys.budget(hashOf(client)),
  });

  constructor(redis: RedisSetting, federation: string) {
    this.keys = new Keys(federation);
    this.link = new RedisLink(new RedisTarget(redis));
  }

  get state$(): Observable<ConnectionState> {
    return this.link.state$.asObservable();
  }

  /** Resolves after the first attempt to connect, whatever came of it. */
  open(): Promise<void> {
    return this.link.open();
  }

  /** One atomic step. With no clients, it only finds out whether Redis takes writes. */
  async settle(
    budget: Budget,
    clients: readonly ClientCharges[],
    deadline = 0,
  ): Promise<Settlement> {
    const values = [this.keys.probe];
    for (const { client } of clients) values.push(this.keysByClient.memo(client));
    values.push(`${budget.points}`, `${budget.period}`, `${sliceLengthOf(budget)}`, `${deadline}`);
    for (const { known, owed, costs } of clients) {
      values.push(printSpending(known), printSpending(owed), costs.join(' '));
    }
    const [now, results] = (await this.link.run((client) =>
      client.eval(SETTLE, clients.length + 1, values),
    )) as [number, (string | null)[]?];
    return { now, results: results?.map((text) => (text === null ? undefined : resultOf(text))) };
  }

  close(): void {
    this.link.close();
  }
}

function resultOf(text: string): ClientResult {
  const [flags, total, resetMs, record] = text.split('|');
  const granted: boolean[] = [];
  for (let index = 0; index < flags.length; index++) granted.push(flags[index] === '1');
  return { granted, total: Number(total), resetMs: Number(resetMs), record };
}
