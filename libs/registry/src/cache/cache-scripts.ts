/**
 * The Lua behind the cache. The log is a sorted set of invalidations by their last number, with ''
 * at the floor. Its head reads `<format> <epoch> <last number> <run_id of the server>`.
 */

const HEAD = `
local epoch, sequence, server = string.match(redis.call('GET', KEYS[1]) or '', '^1 (%S+) (%d+) (%S*)$')
local floor = redis.call('ZSCORE', KEYS[2], '')`;

/**
 * KEYS: head, log. ARGV: the log's length, then invalidations.
 *
 * Without a head, no epoch is open and nothing cached counts. So the head is deleted first: a
 * failure halfway voids the cache, and a full Redis lets a script go on once it has written.
 */
export const APPEND = `${HEAD}
redis.call('DEL', KEYS[1])
if not epoch or not floor then return end
sequence = string.format('%d', sequence + 1)
for at = 2, #ARGV do redis.call('ZADD', KEYS[2], sequence, ARGV[at]) end
local excess = redis.call('ZCARD', KEYS[2]) - 1 - ARGV[1]
if excess > 0 then
  floor = redis.call('ZRANGE', KEYS[2], excess, excess, 'WITHSCORES')[2]
  redis.call('ZREMRANGEBYRANK', KEYS[2], 0, excess)
  redis.call('ZADD', KEYS[2], floor, '')
end
redis.call('SET', KEYS[1], '1 ' .. epoch .. ' ' .. sequence .. ' ' .. server)`;

/**
 * KEYS: head, log. ARGV: the reader's epoch and number, a new epoch, whether to open it in any case.
 *
 * Another server, after a restart or a failover, may lack the last invalidations. So may a master
 * that has been demoted, which PERSIST finds out: it changes nothing, but a replica refuses it.
 */
export const READ = `${HEAD}
redis.call('PERSIST', KEYS[1])
local info = redis.pcall('INFO', 'server')
local running = type(info) == 'string' and string.match(info, 'run_id:(%w+)') or server or ''
local wentBack = epoch == ARGV[1] and tonumber(sequence) < tonumber(ARGV[2])
if not epoch or not floor or running ~= server or wentBack or ARGV[4] == '1' then
  epoch, sequence, floor = ARGV[3], '0', '0'
  redis.call('UNLINK', KEYS[1], KEYS[2])
  redis.call('ZADD', KEYS[2], 0, '')
  redis.call('SET', KEYS[1], '1 ' .. epoch .. ' 0 ' .. running)
end
local after = epoch == ARGV[1] and ARGV[2] or '0'
local news = redis.call('ZRANGEBYSCORE', KEYS[2], '(' .. after, '+inf', 'WITHSCORES')
return { redis.call('GET', KEYS[1]), floor, news }`;

/**
 * KEYS: entries, their expiry times, their size. ARGV: the most bytes, the share of `maxmemory` that
 * they may take, then each entry's field, text and milliseconds to live.
 *
 * Those that expire first make room. The cache also shrinks while Redis is over three quarters full.
 */
export const WRITE_ENTRIES = `
local OVERHEAD = 300
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
if redis.call('EXISTS', KEYS[1], KEYS[2], KEYS[3]) < 3 then redis.call('UNLINK', KEYS[1], KEYS[2], KEYS[3]) end
local bytes = tonumber(redis.call('GET', KEYS[3]) or 0)
local budget = tonumber(ARGV[1])
local info = redis.pcall('INFO', 'memory')
local most = type(info) == 'string' and tonumber(string.match(info, '\\nmaxmemory:(%d+)')) or 0
if most > 0 then
  local used = tonumber(string.match(info, '\\nused_memory:(%d+)'))
  budget = math.min(budget, most * ARGV[2], bytes + most * 0.75 - used)
end
local function remove(field)
  local length = redis.call('HSTRLEN', KEYS[1], field)
  if length > 0 then bytes = bytes - length - OVERHEAD end
  redis.call('HDEL', KEYS[1], field)
  redis.call('ZREM', KEYS[2], field)
end
for _, field in ipairs(redis.call('ZRANGEBYSCORE', KEYS[2], '-inf', now, 'LIMIT', 0, #ARGV + 100)) do remove(field) end
local evictions = #ARGV + 1000
for at = 3, #ARGV, 3 do
  local size = #ARGV[at + 1] + OVERHEAD
  remove(ARGV[at])
  while bytes + (size <= budget and size or 0) > budget and evictions > 0 do
    local first = redis.call('ZRANGE', KEYS[2], 0, 0)[1]
    if not first then break end
    remove(first)
    evictions = evictions - 1
  end
  if bytes + size <= budget then
    redis.call('HSET', KEYS[1], ARGV[at], ARGV[at + 1])
    redis.call('ZADD', KEYS[2], now + ARGV[at + 2], ARGV[at])
    bytes = bytes + size
  end
end
local last = redis.call('ZRANGE', KEYS[2], -1, -1, 'WITHSCORES')[2]
if not last then return redis.call('UNLINK', KEYS[3]) end
redis.call('SET', KEYS[3], bytes)
for _, key in ipairs(KEYS) do redis.call('PEXPIREAT', key, last) end`;
