import { historyLength } from '../store.js';

/*
 * The stored format, under the prefix `haxite:`:
 *
 *   session:<id>   hash of the session's fields
 *   history:<id>   list of visits
 *   by-date        "<last seen, 15 digits> <id>", sorted as text
 *   by-user        "<login> <id>", sorted as text
 *   kind:<kind>    ids, scored by creation time
 *   user:<userId>  ids, scored by last-seen time
 *   users          user ids, scored by their latest last-seen time
 *   count:<key>    a counter, with its own expiry
 */
export const prefix = 'haxite:';

const shared = `
local P = '${prefix}'
local function dated(time, id) return string.rep('0', 15 - #time) .. time .. ' ' .. id end

local function markSeen(id, userId, time)
  redis.call('ZADD', P .. 'by-date', 0, dated(time, id))
  if userId == '' then return end
  redis.call('ZADD', P .. 'user:' .. userId, time, id)
  redis.call('ZADD', P .. 'users', 'GT', time, userId)
end

local function addVisits(id, visits)
  if #visits == 0 then return end
  redis.call('RPUSH', P .. 'history:' .. id, unpack(visits))
  redis.call('LTRIM', P .. 'history:' .. id, -${historyLength}, -1)
end

local function remove(id)
  local kind, userId, login, seen =
    unpack(redis.call('HMGET', P .. 'session:' .. id, 'kind', 'userId', 'login', 'lastSeen'))
  redis.call('DEL', P .. 'session:' .. id, P .. 'history:' .. id)
  if not kind then return end
  redis.call('ZREM', P .. 'by-date', dated(seen, id))
  redis.call('ZREM', P .. 'by-user', login .. ' ' .. id)
  redis.call('ZREM', P .. 'kind:' .. kind, id)
  if userId == '' then return end
  redis.call('ZREM', P .. 'user:' .. userId, id)
  local latest = redis.call('ZRANGE', P .. 'user:' .. userId, -1, -1, 'WITHSCORES')[2]
  if latest then redis.call('ZADD', P .. 'users', latest, userId) else redis.call('ZREM', P .. 'users', userId) end
end
`;

/** Times travel as strings: Lua would print a large number with an exponent. */
export const scripts = {
  createSession: `${shared}
local s = cjson.decode(ARGV[1])
for field, value in pairs(s) do
  if field ~= 'id' then redis.call('HSET', P .. 'session:' .. s.id, field, value) end
end
redis.call('ZADD', P .. 'by-user', 0, s.login .. ' ' .. s.id)
redis.call('ZADD', P .. 'kind:' .. s.kind, s.created, s.id)
markSeen(s.id, s.userId, s.lastSeen)
addVisits(s.id, cjson.decode(ARGV[2]))`,

  swapSession: `
local key = '${prefix}session:' .. ARGV[1]
if redis.call('HGET', key, 'version') ~= ARGV[2] then return 0 end
redis.call('HSET', key, 'data', ARGV[3], 'version', ARGV[2] + 1)
return 1`,

  deleteSessions: `${shared}
for _, id in ipairs(ARGV) do remove(id) end`,

  touchSessions: `${shared}
for _, a in ipairs(cjson.decode(ARGV[1])) do
  local key = P .. 'session:' .. a.id
  local kind, userId, created, seen = unpack(redis.call('HMGET', key, 'kind', 'userId', 'created', 'lastSeen'))
  if kind then
    if tonumber(a.lastSeen) > tonumber(seen) then
      redis.call('ZREM', P .. 'by-date', dated(seen, a.id))
      markSeen(a.id, userId, a.lastSeen)
      seen = a.lastSeen
    end
    if a.returned and kind == 'new' then
      kind = 'guest'
      redis.call('ZREM', P .. 'kind:new', a.id)
      redis.call('ZADD', P .. 'kind:guest', created, a.id)
    end
    redis.call('HSET', key, 'ip', a.ip, 'kind', kind, 'lastSeen', seen)
    addVisits(a.id, a.visits)
  end
end`,

  /** Removes a bounded number, so Redis stays responsive, and says how many. */
  sweepSessions: `${shared}
local removed = 0
local function removeAll(index, members)
  for _, member in ipairs(members) do
    remove(string.match(member, '%S+$'))
    redis.call('ZREM', index, member)
  end
  removed = removed + #members
end
removeAll(P .. 'by-date', redis.call('ZRANGEBYLEX', P .. 'by-date', '-', '(' .. dated(ARGV[1], ''), 'LIMIT', 0, 200))
for kind, room in pairs({ new = ARGV[3], guest = ARGV[4], member = false }) do
  local index = P .. 'kind:' .. kind
  removeAll(index, redis.call('ZRANGEBYSCORE', index, '-inf', '(' .. ARGV[2], 'LIMIT', 0, 200))
  local excess = room and redis.call('ZCARD', index) - room or 0
  if excess > 0 then removeAll(index, redis.call('ZRANGE', index, 0, math.min(excess, 200) - 1)) end
end
return removed`,

  addToCounter: `
local key = '${prefix}count:' .. ARGV[1]
local count = redis.call('INCRBY', key, ARGV[2])
if redis.call('PTTL', key) < 0 then redis.call('PEXPIRE', key, ARGV[3]) end
return { count, redis.call('PTTL', key) }`,
};
