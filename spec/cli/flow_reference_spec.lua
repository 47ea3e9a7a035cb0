-- Seeded random networks that mix every feature of stations, against the same played by hand. Equal departures, and
-- equal numbers waiting and of busy units after every event, show that no job or unit is lost or counted twice.
local designs = require "spec.support.flow_designs"
local reference = require "spec.support.flow_reference"
local support = require "spec.support"

local DESIGNS = os.getenv("DESRUN_DESIGNS") or (support.sanitized and "1:20:1" or "1:40:1")

-- Calls fn with the design and the columns after the first four: scenario, design, replication and warm-up.
local function each_row(path, fn)
  for line in support.read(path):gmatch("\n([^\r\n]+)") do
    local cells = {}
    for cell in (line .. ","):gmatch("(.-),") do cells[#cells + 1] = tonumber(cell) or cell end
    fn(cells[2], table.unpack(cells, 5))
  end
end

local function facts_by_design()
  local folder, facts = support.folder(), {}
  local run = support.desrun("spec/support/flow_model.lua", "-p", "design=" .. DESIGNS, "--visits", folder .. "/visits",
    "--series", folder .. "/series", "--observations", folder .. "/left")
  assert.equal(0, run.status, run.err:sub(-2000))
  local function note(design, fact)
    facts[design] = facts[design] or {}
    table.insert(facts[design], fact)
  end
  each_row(folder .. "/visits", function(design, job, class, station, arrived, started, left, outcome)
    note(design, { time = left, "visit", job, class, station, arrived, started, outcome })
  end)
  each_row(folder .. "/left", function(design, _, time, job) note(design, { time = time, "left", job }) end)
  each_row(folder .. "/series", function(design, name, time, value)
    if name:find("^r%d%.busy") or name:find("^s%d%.length") then note(design, { time = time, "level", name, value }) end
  end)
  return facts
end

-- Sorted lines. Of a level, only what it has become by the end of an instant counts.
local function as_lines(facts, horizon)
  local lines, levels, latest = {}, {}, {}
  for _, fact in ipairs(facts) do
    local before = fact[1] == "level" and latest[fact[2]]
    if before then before.is_past = before.time == fact.time end
    if fact[1] == "level" then latest[fact[2]] = fact end
  end
  for _, fact in ipairs(facts) do
    local is_news = fact[1] ~= "level" or not fact.is_past and fact[3] ~= (levels[fact[2]] or 0)
    if fact[1] == "level" and is_news then levels[fact[2]] = fact[3] end
    if is_news and fact.time < horizon then
      local words = { ("%012.7f"):format(fact.time) }
      for i, word in ipairs(fact) do words[i + 1] = type(word) == "number" and ("%.10g"):format(word) or word end
      lines[#lines + 1] = table.concat(words, " ")
    end
  end
  table.sort(lines)
  return lines
end

it("random networks of stations do just what a plain reference does", function()
  local differences, seen, time_compared, count = {}, {}, 0, 0
  for seed, got in pairs(facts_by_design()) do
    local design = designs.new(seed)
    local expected, first_tie = reference(design)
    local got_lines, expected_lines = as_lines(got, first_tie), as_lines(expected, first_tie)
    for i = 1, math.max(#got_lines, #expected_lines) do
      if got_lines[i] ~= expected_lines[i] then
        table.insert(differences, ("design %d: got %s, expected %s"):format(seed, got_lines[i], expected_lines[i]))
        break
      end
    end
    for _, fact in ipairs(expected) do
      if fact[1] == "visit" and fact.time < first_tie then
        seen[fact[7]], seen[design.stations[tonumber(fact[4]:sub(2))].kind] = true, true
      end
    end
    time_compared, count = time_compared + first_tie, count + 1
  end
  assert.equal("", table.concat(differences, "\n"))
  assert.is_true(time_compared > 0.6 * count * designs.DURATION, time_compared / count)
  for word in ("served lost balked reneged preempted plain staffed keeping batch assembly machine"):gmatch("%a+") do
    assert.is_true(seen[word], word)
  end
end)
