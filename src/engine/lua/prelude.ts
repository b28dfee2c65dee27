/**
 * Runs first in each Lua state. It is given a `Program`'s source, name, ticks per second and a letter for each argument
 * (`d` for a date-time), and returns the function to call for each row.
 */
export const PRELUDE = `
local source, name, ticksPerSecond, kinds = ...
local load, getmetatable, setmetatable, select, unpack = load, getmetatable, setmetatable, select, table.unpack
_G.load, dofile, loadfile, print, warn, collectgarbage, string.dump = nil

local function days(d) return d.wall // ticksPerSecond // 86400 end
local function seconds(d) return d.wall // ticksPerSecond % 86400 end

-- Counts in eras of 400 years and in years that begin in March, so that a leap day comes last.
local function calendar(d)
  local shifted = days(d) + 719468
  local ofEra = shifted % 146097
  local years = (ofEra - ofEra // 1460 + ofEra // 36524 - ofEra // 146096) // 365
  local ofYear = ofEra - (365 * years + years // 4 - years // 100)
  local months = (5 * ofYear + 2) // 153
  local year = shifted // 146097 * 400 + years + months // 10
  return year, (months + 2) % 12 + 1, ofYear - (153 * months + 2) // 5 + 1
end

local DateTime = {}
DateTime.__index = DateTime
function DateTime:year() return (calendar(self)) end
function DateTime:month() return (select(2, calendar(self))) end
function DateTime:day() return (select(3, calendar(self))) end
function DateTime:weekday() return (days(self) + 4) % 7 end
function DateTime:hour() return seconds(self) // 3600 end
function DateTime:minute() return seconds(self) // 60 % 60 end
function DateTime:second() return seconds(self) % 60 end
function DateTime:timestamp() return self.ticks end
function DateTime.__eq(a, b) return a.ticks == b.ticks end
function DateTime.__lt(a, b) return a.ticks < b.ticks end
function DateTime.__le(a, b) return a.ticks <= b.ticks end
function DateTime:__tostring()
  return ('%04d-%02d-%02d %02d:%02d:%02d'):format(
    self:year(), self:month(), self:day(), self:hour(), self:minute(), self:second())
end

local chunk, problem = load(source, '=line', 't')
if not chunk then error(problem, 0) end
local call
if name then
  local builtIn = _G[name]
  chunk()
  -- SQL's names ignore case.
  for key, value in pairs(_G) do
    if type(key) == 'string' and key:lower() == name and type(value) == 'function' and value ~= builtIn then call = value end
  end
  if not call then error('its source defines no global function of that name', 0) end
else
  function call(...)
    arg, _ret = {...}, nil
    local returned = chunk()
    if returned == nil then return _ret end
    return returned
  end
end
if not kinds:find('d') then return call end

local isDateTime = {}
for index = 1, #kinds do isDateTime[index] = kinds:sub(index, index) == 'd' end
return function(...)
  local args, at = {...}, 1
  for index = 1, #isDateTime do
    local value = args[at]
    if isDateTime[index] then
      at = at + 1
      value = value and setmetatable({ ticks = value, wall = args[at] }, DateTime)
    end
    args[index], at = value, at + 1
  end
  local result = call(unpack(args, 1, #isDateTime))
  if getmetatable(result) == DateTime then return result.ticks end
  return result
end
`;
