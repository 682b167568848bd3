import { FORMAT } from '../store/keys.js';
import { OTHER } from '../traffic/traffic-table.js';
import { NOW } from './scripts.js';

/**
 * Does what `TrafficTable` does. KEYS: the process's last sequence number, then the tables. ARGV:
 * this batch's number and how long to remember it; then for each table its lifetime, the rows that
 * it keeps and the number of rows that follow, each as a name and its counters.
 */
export const ADD_TRAFFIC = `
if tonumber(redis.call('GET', KEYS[1]) or 0) >= tonumber(ARGV[1]) then return end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])

local function decode(text)
  local isJson, row = pcall(cjson.decode, text or '')
  if isJson and type(row) == 'table' and tonumber(row.format) and tonumber(row.count) then return row end
  return { format = ${FORMAT}, count = 0 }
end

local function add(key, name, rows)
  local sum = decode(redis.call('HGET', key, name))
  if sum.format ~= ${FORMAT} then return end
  for _, row in ipairs(rows) do
    for counter, value in pairs(row) do
      if counter ~= 'format' then sum[counter] = (tonumber(sum[counter]) or 0) + (tonumber(value) or 0) end
    end
  end
  redis.call('HSET', key, name, cjson.encode(sum))
end

local function trim(key, kept)
  local fields, named, folded = redis.call('HGETALL', key), {}, {}
  for at = 1, #fields, 2 do
    if fields[at] ~= '${OTHER}' then table.insert(named, { fields[at], decode(fields[at + 1]) }) end
  end
  table.sort(named, function(a, b) return tonumber(a[2].count) > tonumber(b[2].count) end)
  for at = kept + 1, #named do
    table.insert(folded, named[at][2])
    redis.call('HDEL', key, named[at][1])
  end
  add(key, '${OTHER}', folded)
end

local at = 3
for index = 2, #KEYS do
  local key, ttl, kept, rows = KEYS[index], ARGV[at], tonumber(ARGV[at + 1]), tonumber(ARGV[at + 2])
  at = at + 3
  for _ = 1, rows do
    add(key, ARGV[at], { cjson.decode(ARGV[at + 1]) })
    at = at + 2
  end
  if redis.call('HLEN', key) > 2 * kept then trim(key, kept) end
  redis.call('PEXPIRE', key, ttl)
end`;

/** KEYS: tables. ARGV: the name of one row, or none for all. */
export const READ_TRAFFIC = `
local tables = {}
for index, key in ipairs(KEYS) do
  if #ARGV == 0 then
    tables[index] = redis.call('HGETALL', key)
  else
    local row = redis.call('HGET', key, ARGV[1])
    tables[index] = row and { ARGV[1], row } or {}
  end
end
return tables`;

/** KEYS: reports, when each expires. ARGV: process, its report or none, lifetime. */
export const WRITE_REPORT = `${NOW}
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
redis.call('ZADD', KEYS[2], ARGV[2] == '' and now or now + ARGV[3], ARGV[1])
for _, process in ipairs(redis.call('ZRANGEBYSCORE', KEYS[2], '-inf', now)) do
  redis.call('HDEL', KEYS[1], process)
  redis.call('ZREM', KEYS[2], process)
end
for _, key in ipairs(KEYS) do redis.call('PEXPIRE', key, ARGV[3]) end`;

/** KEYS: reports, when each expires. */
export const READ_REPORTS = `${NOW}
local reports = {}
for _, process in ipairs(redis.call('ZRANGEBYSCORE', KEYS[2], now, '+inf')) do
  table.insert(reports, redis.call('HGET', KEYS[1], process) or '')
end
return reports`;
