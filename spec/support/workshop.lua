-- For specs of stations on cases small enough to work out on paper.
local des = require "des"
local story = require "spec.support.story"

local FOR_EVER = 100000

local Case = {}
Case.__index = Case

-- Puts in jobs given as { name, time, ...fields }.
function Case:feed(station, jobs)
  for _, job in ipairs(jobs) do self.sim:at(job[2], station.enter, station, { job = job }) end
end

function Case:note(what) self.log[#self.log + 1] = ("%s@%g"):format(what, self.sim:now()) end

-- Runs until nothing more can happen, or to `to`. Returns who left when, and the warnings as one text.
function Case:run(to)
  local sim = self.sim
  local warnings = story.warnings(function() sim:run(to) end)
  assert(sim:now() <= FOR_EVER, "the run does not end")
  return table.concat(self.log, " "), type(warnings) == "table" and table.concat(warnings, "\n") or warnings
end

-- The same, where there must be no warning.
function Case:story(to)
  local left, warnings = self:run(to)
  assert(warnings == "", warnings)
  return left
end

function Case:result(name) return self.sim:results()[name] end

return function()
  local sim = des.new()
  local case = setmetatable({ sim = sim, log = {} }, Case)
  sim:network { on_leave = function(job, how)
    case:note(job[1] or job.id)
    if how ~= "served" then case.log[#case.log] = case.log[#case.log] .. ":" .. how end
  end }
  sim:stop_when(function() return sim:now() > FOR_EVER end)
  return case, sim
end
