local support = require "spec.support"

-- A folder may include its own headers and those of a lower rank.
local RANKS = {
  core = 1, random = 2, stats = 2, queueing = 3, stations = 4, recording = 5, tables = 6, experiment = 7,
  lua = 8, host = 9, cli = 10,
}

-- Distributions add up their weights with this header, which includes nothing of the engine's state.
local SHARED = { ["stats/sum.h"] = "random" }

local function folder_of(header)
  return header:find("^desrun/host") and "host" or header:match("^([%w_]+)/")
end

local function may_include(folder, header)
  local other = folder_of(header)
  return not RANKS[other] or other == folder or RANKS[other] < RANKS[folder] or SHARED[header] == folder
end

describe("the layers", function()
  it("refuse an include that points up or sideways", function()
    assert.is_true(may_include("recording", "stations/station.h"))
    assert.is_false(may_include("stats", "recording/recorder.h"))
    assert.is_false(may_include("stats", "random/stream.h"))
    assert.is_false(may_include("lua", "desrun/host/model.h"))
  end)

  it("hold for every include of the engine and the bindings", function()
    local found = support.shell("grep -rE '^# *include' engine bindings --include='*.[ch]'").out
    local count, wrong = 0, {}
    for path, header in found:gmatch('([^\n:]+):# *include *["<]([^">]+)') do
      local folder = path:match("^%w+/([%w_]+)/") or path:match("^bindings/[^/]+$") and "host"
      if folder == "include" then folder = "core" end
      assert(RANKS[folder], path .. " is in no layer")
      if header:find("..", 1, true) or not may_include(folder, header) then
        wrong[#wrong + 1] = path .. " includes " .. header
      end
      count = count + 1
    end
    assert.is_true(count > 500)
    assert.same({}, wrong)
  end)
end)
