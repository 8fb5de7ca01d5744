import { historyLength } from '../sessions/store.js';

/*
 * The stored format, under the prefix `haxite:`:
 *
 *   session:<id>   the session, as JSON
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
local function whole(number) return string.format('%.0f', number) end
local function dated(time, id) return string.format('%015.0f ', time) .. id end

local function read(id)
  local json = redis.call('GET', P .. 'session:' .. id)
  return json and cjson.decode(json)
end

local function write(s) redis.call('SET', P .. 'session:' .. s.id, cjson.encode(s)) end

local function markSeen(s)
  redis.call('ZADD', P .. 'by-date', 0, dated(s.lastSeen, s.id))
  if s.userId == cjson.null then return end
  redis.call('ZADD', P .. 'user:' .. whole(s.userId), whole(s.lastSeen), s.id)
  redis.call('ZADD', P .. 'users', 'GT', whole(s.lastSeen), whole(s.userId))
end

local function addVisits(id, visits)
  if #visits == 0 then return end
  redis.call('RPUSH', P .. 'history:' .. id, unpack(visits))
  redis.call('LTRIM', P .. 'history:' .. id, -${historyLength}, -1)
end

local function remove(id)
  local s = read(id)
  redis.call('DEL', P .. 'session:' .. id, P .. 'history:' .. id)
  if not s then return end
  redis.call('ZREM', P .. 'by-date', dated(s.lastSeen, id))
  redis.call('ZREM', P .. 'by-user', s.login .. ' ' .. id)
  redis.call('ZREM', P .. 'kind:' .. s.kind, id)
  if s.userId == cjson.null then return end
  local userId = whole(s.userId)
  redis.call('ZREM', P .. 'user:' .. userId, id)
  local latest = redis.call('ZRANGE', P .. 'user:' .. userId, -1, -1, 'WITHSCORES')[2]
  if latest then redis.call('ZADD', P .. 'users', latest, userId) else redis.call('ZREM', P .. 'users', userId) end
end
`;

/** Redis writes JSON numbers with 14 digits, which holds a time in milliseconds exactly. */
export const scripts = {
  createSession: `${shared}
local s = cjson.decode(ARGV[1])
write(s)
redis.call('ZADD', P .. 'by-user', 0, s.login .. ' ' .. s.id)
redis.call('ZADD', P .. 'kind:' .. s.kind, whole(s.created), s.id)
markSeen(s)
addVisits(s.id, cjson.decode(ARGV[2]))`,

  swapSession: `${shared}
local s = read(ARGV[1])
if not s or s.version ~= tonumber(ARGV[2]) then return 0 end
s.data, s.version = ARGV[3], s.version + 1
write(s)
return 1`,

  deleteSessions: `${shared}
for _, id in ipairs(ARGV) do remove(id) end`,

  touchSessions: `${shared}
for _, a in ipairs(cjson.decode(ARGV[1])) do
  local s = read(a.id)
  if s then
    if a.lastSeen > s.lastSeen then
      redis.call('ZREM', P .. 'by-date', dated(s.lastSeen, s.id))
      s.lastSeen = a.lastSeen
      markSeen(s)
    end
    if a.returned and s.kind == 'new' then
      s.kind = 'guest'
      redis.call('ZREM', P .. 'kind:new', s.id)
      redis.call('ZADD', P .. 'kind:guest', whole(s.created), s.id)
    end
    s.ip = a.ip
    write(s)
    addVisits(s.id, a.visits)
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
removeAll(P .. 'by-date', redis.call('ZRANGEBYLEX', P .. 'by-date', '-', '(' .. dated(tonumber(ARGV[1]), ''), 'LIMIT', 0, 200))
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
