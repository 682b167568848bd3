/** The Lua behind each atomic step of the store. Every key a script touches is in KEYS. */

export type RunScript = <Reply>(
  lua: string,
  keys: string[],
  values: (string | number)[],
) => Promise<Reply>;

/** A hash, from the list in which a script gives it. */
export function pairs(list: readonly string[]): Map<string, string> {
  const map = new Map<string, string>();
  for (let index = 0; index < list.length; index += 2) map.set(list[index], list[index + 1]);
  return map;
}

export const NOW = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

/** KEYS: members, services. ARGV: one member, or none for all. */
export const READ_SERVICES = `
local time = redis.call('TIME')
if #ARGV == 0 then
  return { time, redis.call('SMEMBERS', KEYS[1]), redis.call('HGETALL', KEYS[2]) }
end
local record = redis.call('HGET', KEYS[2], ARGV[1])
local listed = redis.call('SISMEMBER', KEYS[1], ARGV[1]) == 1
return { time, listed and { ARGV[1] } or {}, record and { ARGV[1], record } or {} }`;

/** KEYS: string. ARGV: size limit, digest of the text the caller has. */
export const READ_TEXT = `
local kind = redis.call('TYPE', KEYS[1]).ok
if kind == 'none' then return { 'missing' } end
if kind ~= 'string' then return { 'wrong-type' } end
if redis.call('STRLEN', KEYS[1]) > tonumber(ARGV[1]) then return { 'too-large' } end
local text = redis.call('GET', KEYS[1])
local digest = redis.sha1hex(text)
if digest == ARGV[2] then return { 'text', digest } end
return { 'text', digest, text }`;

/** KEYS: string. ARGV: digest of the expected text, or none if there must be no text; new text. */
export const REPLACE_TEXT = `
local isText = redis.call('TYPE', KEYS[1]).ok == 'string'
if (isText and redis.sha1hex(redis.call('GET', KEYS[1])) or '') ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[1], ARGV[2])
return 1`;

/** KEYS: services, changelog, members, published, added definition, dropped definitions. */
export const COMMIT = `
local member, expected, record, action, published, added, entry, length, ttl = unpack(ARGV)
if (redis.call('HGET', KEYS[1], member) or '') ~= expected then return 0 end
if added ~= '' then redis.call('SET', KEYS[5], added) end
if action == 'set' or action == 'setnx' then
  redis.call(action, KEYS[4], published)
  redis.call('SADD', KEYS[3], member)
elseif action == 'delete' then
  redis.call('SREM', KEYS[3], member)
  redis.call('DEL', KEYS[4])
end
redis.call('HSET', KEYS[1], member, record)
for index = 6, #KEYS do redis.call('PEXPIRE', KEYS[index], ttl) end
if entry ~= '' then
  redis.call('LPUSH', KEYS[2], entry)
  redis.call('LTRIM', KEYS[2], 0, length - 1)
end
return 1`;

/** KEYS: counter. ARGV: the least number to count from. */
export const NEXT_NUMBER = `
if tonumber(redis.call('GET', KEYS[1]) or 0) < tonumber(ARGV[1]) then
  redis.call('SET', KEYS[1], ARGV[1])
end
return redis.call('INCR', KEYS[1])`;

/** KEYS: list. ARGV: its expected last item, or none if it must be empty; the items to add. */
export const EXTEND_LIST = `
if (redis.call('LINDEX', KEYS[1], -1) or '') ~= ARGV[1] then return end
redis.call('RPUSH', KEYS[1], unpack(ARGV, 2))`;

/** KEYS: heartbeats. ARGV: owner, lifetime. */
export const BEAT = `${NOW}
redis.call('ZADD', KEYS[1], now + ARGV[2], ARGV[1])
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[2]) then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
return redis.call('ZRANGE', KEYS[1], 0, -1)`;

/** KEYS: hash. ARGV: fields and values in turn. */
export const ADD_FIELDS = `
local added = 0
for index = 1, #ARGV, 2 do
  added = added + redis.call('HSETNX', KEYS[1], ARGV[index], ARGV[index + 1])
end
return added`;

/** KEYS: hash. ARGV: fields and values in turn. */
export const REPLACE_HASH = `
local wanted = {}
for index = 1, #ARGV, 2 do
  if ARGV[index + 1] == '' and redis.call('HEXISTS', KEYS[1], ARGV[index]) == 0 then return 0 end
  wanted[ARGV[index]] = ARGV[index + 1]
end
for field, value in pairs(wanted) do
  if value ~= '' then redis.call('HSET', KEYS[1], field, value) end
end
for _, field in ipairs(redis.call('HKEYS', KEYS[1])) do
  if not wanted[field] then redis.call('HDEL', KEYS[1], field) end
end
return 1`;

/** KEYS: hash, its fields from newest to oldest, their weight. */
export const CACHE_FIELD = `
local field, value, limit, ttl = unpack(ARGV)
if redis.call('EXISTS', unpack(KEYS)) < 3 then redis.call('DEL', unpack(KEYS)) end
if redis.call('HSETNX', KEYS[1], field, value) == 0 then return end
redis.call('LPUSH', KEYS[2], field)
local bytes = redis.call('INCRBY', KEYS[3], #field + #value)
while bytes > tonumber(limit) do
  local oldest = redis.call('RPOP', KEYS[2])
  if not oldest then break end
  bytes = redis.call('DECRBY', KEYS[3], #oldest + redis.call('HSTRLEN', KEYS[1], oldest))
  redis.call('HDEL', KEYS[1], oldest)
end
for _, key in ipairs(KEYS) do redis.call('PEXPIRE', key, ttl) end`;

/** KEYS: counts, operations. ARGV: row limit, lifetime, then four values for each row. */
export const ADD_USAGE = `
local refused = {}
for index = 3, #ARGV, 4 do
  local field, count, id, operation = unpack(ARGV, index, index + 3)
  if redis.call('HLEN', KEYS[1]) < tonumber(ARGV[1]) or redis.call('HEXISTS', KEYS[1], field) == 1 then
    redis.call('HSETNX', KEYS[2], id, operation)
    redis.call('HINCRBY', KEYS[1], field, count)
  else
    table.insert(refused, (index - 3) / 4)
  end
end
for _, key in ipairs(KEYS) do redis.call('PEXPIRE', key, ARGV[2]) end
return refused`;
