-- Each line of the file named by the first argument is a token, a space and a JSON body.
local requests, turn, threads = {}, 0, {}
failed = 0

function setup(thread) table.insert(threads, thread) end

function init(args)
  for line in io.lines(args[1]) do
    local token, body = line:match("(%S+) (.*)")
    local headers = { ["Content-Type"] = "application/json", Authorization = "Bearer " .. token }
    table.insert(requests, wrk.format("POST", nil, headers, body))
  end
end

function request()
  turn = turn % #requests + 1
  return requests[turn]
end

function response(status, _, body)
  -- "code" is in every error of Moim's, user errors included.
  if status ~= 200 or body:find('"errors"', 1, true) or body:find('"code"', 1, true) then
    failed = failed + 1
  end
end

function done(summary, latency)
  local lost = summary.errors
  local all = threads[1]:get("failed") + lost.connect + lost.read + lost.write + lost.timeout
  print(summary.requests, summary.duration, latency:percentile(50), latency:percentile(99), all)
end
