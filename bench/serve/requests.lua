-- Sends each line of a file as a cookie, in turn, and counts every answer that is not 200.
local requests, at, threads = {}, 0, {}
failures = 0

function setup(thread) table.insert(threads, thread) end

function init(args)
  for cookie in io.lines(args[1]) do
    local headers = { Host = wrk.headers.Host, Accept = "text/html", ["Accept-Language"] = "en" }
    if cookie ~= "" then headers.Cookie = cookie end
    table.insert(requests, wrk.format("GET", nil, headers))
  end
end

function request()
  at = at % #requests + 1
  return requests[at]
end

function response(status)
  if status ~= 200 then failures = failures + 1 end
end

function done(summary, latency)
  local e = summary.errors
  local failed = threads[1]:get("failures") + e.connect + e.read + e.write + e.timeout
  io.write(string.format('{"rate":%f,"p99":%f,"failures":%d}\n', summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000, failed))
end
