---@meta des
-- The `des` module, for editors that use the Lua language server. Add this folder to `workspace.library`.

---A length of time, or a distribution for the engine to draw it from.
---@alias des.Delay number|des.Distribution
---A function, or a name given with `sim:on`.
---@alias des.Handler function|string
---Names an event or a trigger for good.
---@alias des.Handle integer
---@alias des.Predicate fun(): any
---@alias des.Value number|string|boolean

---Discrete-event simulation.
---@class des
---@field version string The release, such as "1.2.0".
---@field theory des.theory Exact measures of the classic queues.
---@field data des.data Tables from files.
local des = {}

---@alias des.TimeUnit "milliseconds"|"seconds"|"minutes"|"hours"|"days"|"weeks"|"years"

---@class (exact) des.ModelOptions
---@field setup fun(sim: des.Simulation, p: table) Builds one replication.
---@field name? string
---@field params? table<string, any> Parameters and their defaults.
---@field unit? des.TimeUnit With it, a time may be a text such as "8h".
---@field duration? number|string The end time, warm-up included. By default, until no event is left.
---@field warmup? number|string Statistics start then; or "auto".
---@field drain? boolean At the duration, stop the arrivals and let those inside finish.
---@field replications? integer 10 by default.
---@field seed? integer 1 by default.
---@field theory? fun(p: table): table<string, number> Exact values, by the name of the result.
---@field start? string What time 0 is, such as "08:00" or "Mon 08:00".
---@field description? string
---@field labels? table<string, string> Names for people, by result or parameter.
---@field show? string[] The results that the table shows.
---@field observed? table<string, number|number[]>|fun(p: table): table What the real system did.
---@field allowed? fun(p: table): boolean Scenarios for which it is false are left out.
---@field terminating? boolean The run is one period with a real start and end, such as a day.

---Declares a model. Return it from the file.
---@param options des.ModelOptions
---@return table model
function des.model(options) end

---@class (exact) des.NewOptions
---@field unit? des.TimeUnit
---@field seed? integer 1 by default.
---@field replication? integer 1 by default.

---Makes a simulation for a plain script to run.
---@param options? des.NewOptions
---@return des.Simulation
function des.new(options) end

-- Time and events -----------------------------------------------------------------------------------------------------

---@class des.Simulation
local Simulation = {}

---A time such as "20s" or "1h 30min", in the model's unit.
---@param text string|number
---@return number
function Simulation:time(text) end

---The clock.
---@return number
function Simulation:now() end

---Calls `handler(...)` after a delay.
---@param delay des.Delay
---@param handler des.Handler
---@param ... any
---@return des.Handle
function Simulation:schedule(delay, handler, ...) end

---Calls `handler(...)` at a time.
---@param time number
---@param handler des.Handler
---@param ... any
---@return des.Handle
function Simulation:at(time, handler, ...) end

---Names an event type.
---@param name string
---@param fn function
function Simulation:on(name, fn) end

---Cancels an event or a trigger.
---@param handle des.Handle
---@return boolean was_pending
function Simulation:cancel(handle) end

---Moves an event, as if it were scheduled now.
---@param handle des.Handle
---@param delay des.Delay
---@return boolean was_pending
function Simulation:reschedule(handle, delay) end

---Sets an event's priority among those at the same time. Lower goes first.
---@param handle des.Handle
---@param priority number
---@return boolean was_pending
function Simulation:prioritize(handle, priority) end

---An event's time, or nil if it is not pending.
---@param handle des.Handle
---@return number?
function Simulation:time_of(handle) end

---The next event's time, or nil if there is none.
---@return number?
function Simulation:peek() end

---The pending events, in the order in which they will run.
---@return { time: number, name: string, handle: des.Handle }[]
function Simulation:pending() end

---Runs every event up to a time and sets the clock to it; without one, until no event is left. For plain scripts.
---@param to? number
function Simulation:run(to) end

---Runs one event. For plain scripts.
---@return boolean ran
function Simulation:step() end

---Ends the run after the current event.
function Simulation:stop() end

---Ends the run after the first event that makes the predicate true.
---@param predicate des.Predicate
---@return des.Handle
function Simulation:stop_when(predicate) end

---After each event, calls `response` if the predicate holds.
---@param predicate des.Predicate
---@param response function
---@return des.Handle
function Simulation:when(predicate, response) end

---Give one of `every`, `at` and `rates`, and one of `call`, `spawn` and `to`.
---By name: a number, a distribution to draw from as each job enters, or a list with a value for each job.
---@alias des.With table<string, number|des.Distribution|number[]>

---@class (exact) des.ArrivalOptions
---@field every? des.Delay|fun(): des.Delay The gap between arrivals. The first comes after one gap.
---@field at? number[] The times, in order.
---@field rates? number[] Rates of a Poisson process, per unit of time, each lasting `period`.
---@field period? number|string How long each rate lasts.
---@field durations? (number|string)[] In place of `period`, one for each rate.
---@field stream? des.Stream What `rates` draws from.
---@field cycle? boolean Whether the rates repeat.
---@field call? des.Handler Called with the arrival's number.
---@field spawn? fun(number: integer) Started as a process.
---@field to? des.Route|table<string, des.Route> Where the jobs go.
---@field class? string|string[]|des.Distribution Their class: a name, one for each arrival, or a `discrete` of names.
---@field with? des.With Numbers that they carry.
---@field limit? integer The most arrivals.
---@field start? des.Delay When the source begins.
---@field batch? integer|des.Distribution|fun(): integer How many arrive together.

---Makes a source of arrivals.
---@param options des.ArrivalOptions
---@return des.Source
function Simulation:arrivals(options) end

---A number that jobs carry: give it as `service`, `patience` or `priority`, or call it with a job.
---@param name string
---@return fun(job: des.Job): number
function des.field(name) end

---@class des.Source
local Source = {}

---Ends the arrivals.
function Source:stop() end

-- Queues and statistics -----------------------------------------------------------------------------------------------

---Reports these measures for each of `sim:periods` too, as `wait[1]`; true is all but `occupancy`.
---@alias des.ByPeriod boolean|string[]

---@class (exact) des.QueueOptions
---@field discipline? "fifo"|"lifo"|"priority"|fun(a: any, b: any): boolean A function is true if `a` goes first.
---@field capacity? integer The most items.
---@field occupancy? integer Reports the share of time with 0, 1, ... this many or more.
---@field by_period? des.ByPeriod

---Makes a queue. It reports `length`, `max_length`, `wait` and `refused`; `#queue` is its length.
---@param name? string
---@param options? des.QueueOptions
---@return des.Queue
function Simulation:queue(name, options) end

---@class des.Queue
---@operator len: integer
local Queue = {}

---Adds an item, which may be any value but nil.
---@param item any
---@param priority? number
---@return boolean accepted false if the queue is full
function Queue:push(item, priority) end

---Takes the first item, or gives nil.
---@return any item
---@return number time_spent
function Queue:pop() end

---The first item, or nil.
---@return any
function Queue:peek() end

---Takes an item out without counting its wait.
---@param item any
---@return boolean found
function Queue:remove(item) end

---A list of the items, in order.
---@return any[]
function Queue:items() end

---@class (exact) des.TimeoutOptions
---@field timeout? des.Delay Give up after this long.

---@class (exact) des.WaitOptions: des.TimeoutOptions
---@field priority? number Lower goes first.

---@class (exact) des.GetOptions: des.WaitOptions
---@field filter? fun(item: any): any Take only an item for which this is true.

---In a process: waits for an item.
---@param options? des.GetOptions
---@return any item nil if the wait failed
---@return any time_spent or the reason
function Queue:get(options) end

---In a process: waits for room, and adds an item.
---@param item any
---@param options? des.WaitOptions
---@return boolean done
---@return any reason
function Queue:put(item, options) end

---@class (exact) des.HistogramOptions
---@field min number
---@field max number
---@field bins integer

---@class (exact) des.TallyOptions
---@field quantiles? number[] 0.95 is reported as `p95`.
---@field histogram? boolean|des.HistogramOptions With true, the bins are chosen for you.
---@field within? (number|string)[] 20 reports the share that is at most 20, as `within_20`.
---@field by_period? des.ByPeriod

---Makes a tally of observations. It reports `count`, `mean`, `sd`, `min` and `max`.
---@param name? string
---@param options? des.TallyOptions
---@return des.Tally
function Simulation:tally(name, options) end

---A measure with no observation is nil.
---@class des.Tally
local Tally = {}

---Adds an observation.
---@param x number
function Tally:add(x) end

---How many observations there are.
---@return integer
function Tally:count() end

---Their sum.
---@return number?
function Tally:sum() end

---Their mean.
---@return number?
function Tally:mean() end

---Their variance, which divides by n - 1.
---@return number?
function Tally:variance() end

---Their standard deviation.
---@return number?
function Tally:sd() end

---The least.
---@return number?
function Tally:min() end

---The greatest.
---@return number?
function Tally:max() end

---A quantile, within 1 %.
---@param q number From 0 to 1.
---@return number?
function Tally:quantile(q) end

---The bins of a tally that keeps a histogram.
---@return { [integer]: { from: number, to: number, count: integer }, underflow: integer, overflow: integer }
function Tally:histogram() end

---@class (exact) des.LevelOptions
---@field occupancy? integer Reports the share of time with 0, 1, ... this many or more.
---@field by_period? des.ByPeriod

---Makes a value that changes in steps. It reports `mean` and `max`.
---@param name? string
---@param initial? number|des.LevelOptions 0 by default; the options may take its place.
---@param options? des.LevelOptions
---@return des.Level
function Simulation:level(name, initial, options) end

---@class des.Level
local Level = {}

---Sets the value.
---@param value number
function Level:set(value) end

---Changes the value.
---@param change number
function Level:add(change) end

---The value now.
---@return number
function Level:value() end

---The time average up to now.
---@return number?
function Level:mean() end

---The greatest value.
---@return number?
function Level:max() end

---Makes a counter. It reports `count` and `rate`.
---@param name? string
---@param options? { by_period?: des.ByPeriod }
---@return des.Counter
function Simulation:counter(name, options) end

---@class des.Counter
local Counter = {}

---Counts.
---@param n? integer 1 by default.
function Counter:add(n) end

---The count.
---@return integer
function Counter:count() end

---The count per unit of time.
---@return number?
function Counter:rate() end

---Adds a result of your own, computed at the end.
---@param name? string
---@param fn fun(): number|number[]|nil A list gives `name[1]`, `name[2]` and so on.
function Simulation:result(name, fn) end

---Adds a result of your own that is pooled: the numerators of all replications over their denominators.
---@param name? string
---@param fn fun(): number?, number?
function Simulation:ratio(name, fn) end

---Cuts time into periods, for all that goes `by_period`. Call it once, before the run and before what uses it.
---@param options { length: number|string, count: integer, cycle?: boolean }
function Simulation:periods(options) end

---The present period, from 1; nil after the last.
---@return integer?
function Simulation:period() end

---Every result so far, by name.
---@return table<string, number>
function Simulation:results() end

---Starts all statistics afresh from now, and keeps the state.
function Simulation:reset_statistics() end

---Calls `fn` whenever the statistics are reset, as at the end of the warm-up.
---@param fn function
function Simulation:on_reset(fn) end

-- Random numbers ------------------------------------------------------------------------------------------------------

---An independent stream, fixed by seed, replication and name.
---@param name string
---@return des.Stream
function Simulation:stream(name) end

---Call it to draw a value, or pass it where a delay is taken.
---@class des.Distribution
---@overload fun(): any
---@operator add(des.Delay): des.Distribution
---@operator sub(des.Delay): des.Distribution
---@operator mul(number): des.Distribution
---@operator div(number): des.Distribution
---@operator unm: des.Distribution
local Distribution = {}

---The exact mean.
---@return number
function Distribution:mean() end

---The exact variance.
---@return number
function Distribution:variance() end

---The same, given that a draw lies from `min` to `max`.
---@param options { min?: number, max?: number }
---@return des.Distribution
function Distribution:truncate(options) end

---Draws from the present period's entry; after the last period, from the last.
---@param values des.Delay[]
---@return des.Distribution
function Simulation:by_period(values) end

---@class des.Stream
local Stream = {}

---Uniform between 0 and 1, and never either.
---@return number
function Stream:random() end

---Exponential, by rate or by mean.
---@param options { rate?: number, mean?: number }
---@return des.Distribution
function Stream:exponential(options) end

---Uniform.
---@param options { min: number, max: number }
---@return des.Distribution
function Stream:uniform(options) end

---An integer from `min` to `max`, both included.
---@param options { min: integer, max: integer }
---@return des.Distribution
function Stream:integer(options) end

---Normal, truncated at `min` and `max`. As a delay it needs `min = 0`.
---@param options { mean: number, sd: number, min?: number, max?: number }
---@return des.Distribution
function Stream:normal(options) end

---Lognormal, by the `mean` and `sd` of the draws or the `mu` and `sigma` of their logarithms.
---@param options { mean?: number, sd?: number, mu?: number, sigma?: number }
---@return des.Distribution
function Stream:lognormal(options) end

---Triangular.
---@param options { min: number, mode: number, max: number }
---@return des.Distribution
function Stream:triangular(options) end

---A beta with mean (min + 4 mode + max) / 6.
---@param options { min: number, mode: number, max: number }
---@return des.Distribution
function Stream:pert(options) end

---Gamma, by shape and either scale or mean.
---@param options { shape: number, scale?: number, mean?: number }
---@return des.Distribution
function Stream:gamma(options) end

---Erlang. `mean` is that of all `k` phases together.
---@param options { k: integer, mean: number }
---@return des.Distribution
function Stream:erlang(options) end

---Weibull.
---@param options { shape: number, scale: number }
---@return des.Distribution
function Stream:weibull(options) end

---Beta, from 0 to 1.
---@param options { alpha: number, beta: number }
---@return des.Distribution
function Stream:beta(options) end

---Pareto, from `scale` up.
---@param options { shape: number, scale: number }
---@return des.Distribution
function Stream:pareto(options) end

---An exponential whose mean is chosen by weight for each draw.
---@param options { means: number[], weights?: number[] }
---@return des.Distribution
function Stream:hyperexponential(options) end

---An exponential plus `shift`, as des.fit gives it.
---@param options { mean: number, shift: number }
---@return des.Distribution
function Stream:shifted_exponential(options) end

---A gamma plus `shift`, as des.fit gives it.
---@param options { shape: number, scale: number, shift: number }
---@return des.Distribution
function Stream:shifted_gamma(options) end

---A Weibull plus `shift`, as des.fit gives it.
---@param options { shape: number, scale: number, shift: number }
---@return des.Distribution
function Stream:shifted_weibull(options) end

---A lognormal plus `shift`, as des.fit gives it.
---@param options { mu: number, sigma: number, shift: number }
---@return des.Distribution
function Stream:shifted_lognormal(options) end

---One of several lognormals, by weight, as des.fit gives it.
---@param options { mu: number[], sigma: number[], weights: number[] }
---@return des.Distribution
function Stream:lognormal_mixture(options) end

---One of several gammas, by weight, as des.fit gives it.
---@param options { shape: number[], scale: number[], weights: number[] }
---@return des.Distribution
function Stream:gamma_mixture(options) end

---Poisson.
---@param options { mean: number }
---@return des.Distribution
function Stream:poisson(options) end

---Successes in `n` trials.
---@param options { n: integer, p: number }
---@return des.Distribution
function Stream:binomial(options) end

---Trials up to and including the first success.
---@param options { p: number }
---@return des.Distribution
function Stream:geometric(options) end

---True with probability `p`, else false.
---@param options { p: number }
---@return des.Distribution
function Stream:bernoulli(options) end

---One of the values, by weight.
---@param options { values: any[], weights?: number[] }
---@return des.Distribution
function Stream:discrete(options) end

---One of the numbers or distributions, by weight.
---@param options { values: des.Delay[], weights?: number[] }
---@return des.Distribution
function Stream:mixture(options) end

---One of the values, each as likely.
---@param options { values: any[] }
---@return des.Distribution
function Stream:empirical(options) end

---The values in order, then again.
---@param options { values: any[] }
---@return des.Distribution
function Stream:sequence(options) end

---Always that value.
---@param options { value: any }
---@return des.Distribution
function Stream:constant(options) end

-- Processes -----------------------------------------------------------------------------------------------------------

---Starts `fn(...)` as a process, in an event at the current time.
---@param fn function
---@param ... any
---@return des.Process
function Simulation:spawn(fn, ...) end

---The process that is running, if any.
---@return des.Process?
function Simulation:current() end

---In a process: lets time pass.
---@param delay des.Delay
---@return boolean done false if interrupted
---@return any cause
---@return number? time_left
function Simulation:hold(delay) end

---In a process: waits for the first of some signals and processes.
---@param list (des.Signal|des.Process)[]
---@param options? des.TimeoutOptions
---@return integer? index nil if the wait failed
---@return any value the signal's, or the reason
function Simulation:wait_any(list, options) end

---In a process: waits for all of some signals and processes.
---@param list (des.Signal|des.Process)[]
---@param options? des.TimeoutOptions
---@return boolean done
---@return any reason
function Simulation:wait_all(list, options) end

---In a process: waits until the predicate holds.
---@param predicate des.Predicate
---@param options? des.TimeoutOptions
---@return boolean done
---@return any reason
function Simulation:wait_until(predicate, options) end

---@class des.ProcessRecord
---@field process des.Process
---@field state "running"|"ready"|"holding"|"waiting"
---@field spawned string Where it was spawned.
---@field line? string Where it is.
---@field waits_for? string
---@field since? number
---@field holds string[] The resources that it holds.

---Describes every living process.
---@return des.ProcessRecord[]
function Simulation:processes() end

---Describes the processes that wait for someone else to act.
---@return des.ProcessRecord[]
function Simulation:waiting() end

---@class des.Process
local Process = {}

---Ends its current wait or, if it is not waiting, its next one.
---@param cause? any
---@return boolean was_alive
function Process:interrupt(cause) end

---Ends it. It gives back its grants and leaves every line.
---@return boolean was_alive
function Process:kill() end

---In a process: waits for this one to end.
---@param options? des.TimeoutOptions
---@return boolean finished
---@return any ... what it returned, or the reason
function Process:join(options) end

---Whether it has yet to end.
---@return boolean
function Process:alive() end

---Give `period` or `durations`.
---@class (exact) des.Shifts
---@field counts integer[] Units or servers in each shift.
---@field period? number|string The length of every shift.
---@field durations? (number|string)[] The length of each.
---@field cycle? boolean With false, the last count stays.
---@field handover? boolean Each shift starts in full, while the one before finishes in overtime.

---@class (exact) des.ResourceOptions
---@field capacity? number|des.Shifts 1 by default; may be `math.huge`.
---@field queue_limit? integer Waiting places.
---@field preempt? "resume"|"restart"|false Whether a better request evicts holders.
---@field quantiles? number[] Of wait and residence.
---@field within? (number|string)[] 20 reports `wait_within_20`, `service_level_20` and `residence_within_20`.
---@field occupancy? integer Reports the share of time with 0, 1, ... this many or more present.
---@field by_period? des.ByPeriod

---Makes a resource. It reports `utilization`, `wait`, `length`, `throughput`, losses and shares of arrivals.
---@param name? string
---@param options? des.ResourceOptions
---@return des.Resource
function Simulation:resource(name, options) end

---@class des.Resource
local Resource = {}

---@class (exact) des.AcquireOptions: des.WaitOptions
---@field amount? integer Units; 1 by default.

---In a process: waits for units, and holds them.
---@param options? des.AcquireOptions
---@return des.Grant? grant
---@return any reason "timeout", "full" or an interrupt's cause
function Resource:acquire(options) end

---In a process: acquires, holds and releases.
---@param delay des.Delay
---@param options? des.AcquireOptions
---@return true? done
---@return any reason
---@return number? time_left
function Resource:use(delay, options) end

---Changes the capacity.
---@param capacity number
function Resource:set_capacity(capacity) end

---The capacity.
---@return number
function Resource:capacity() end

---The units held.
---@return integer
function Resource:busy() end

---The requests that wait.
---@return integer
function Resource:waiting() end

---@alias des.Units des.Resource|{ [1]: des.Resource, [2]: integer }

---@class (exact) des.AnyOf
---@field any des.Units[] The first of these that is free.
---@field speeds? number[] How fast work goes with each.

---@alias des.Needs (des.Units|des.AnyOf)[]

---@class (exact) des.JointOptions: des.WaitOptions

---In a process: waits until all the needs can be met at once, and holds them.
---@param needs des.Needs
---@param options? des.JointOptions
---@return des.Grant? grant
---@return any reason "timeout" or an interrupt's cause
function Simulation:acquire(needs, options) end

---Units held. It may be kept in a `<close>` variable.
---@class des.Grant
local Grant = {}

---Gives the units back. Twice, or after preemption, it does nothing.
function Grant:release() end

---Lets the grant outlive its process and its scope, until it is released. Gives nil if it has gone back already.
---@return des.Grant?
function Grant:keep() end

---How many units of the resource it holds.
---@param resource des.Resource
---@return integer
function Grant:units(resource) end

---The product of the `speeds` of what it holds.
---@return number
function Grant:speed() end

---@class (exact) des.ContainerOptions
---@field capacity? number No limit by default.
---@field level? number 0 by default.
---@field by_period? des.ByPeriod

---Makes a store of an amount, such as fuel. It reports `level`.
---@param name? string
---@param options? des.ContainerOptions
---@return des.Container
function Simulation:container(name, options) end

---@class des.Container
local Container = {}

---In a process: waits for an amount, and takes it.
---@param amount number
---@param options? des.WaitOptions
---@return boolean done
---@return any reason
function Container:get(amount, options) end

---In a process: waits for room, and adds an amount.
---@param amount number
---@param options? des.WaitOptions
---@return boolean done
---@return any reason
function Container:put(amount, options) end

---Takes an amount if that needs no wait.
---@param amount number
---@return boolean done
function Container:try_get(amount) end

---Adds an amount if that needs no wait.
---@param amount number
---@return boolean done
function Container:try_put(amount) end

---The amount now.
---@return number
function Container:level() end

---Makes a signal for processes to wait on.
---@return des.Signal
function Simulation:signal() end

---@class des.Signal
local Signal = {}

---In a process: waits until it is next fired.
---@param options? des.TimeoutOptions
---@return boolean fired
---@return any value or the reason
function Signal:wait(options) end

---Wakes all who wait.
---@param value? any
function Signal:fire(value) end

-- Stations ------------------------------------------------------------------------------------------------------------

---A job's table, which stays with it. Add fields of your own.
---@class des.Job
---@field id any
---@field entered number When it entered the network.
---@field class? string
---@field [string] any

---@alias des.Rule des.Delay|fun(job: des.Job): des.Delay
---@alias des.Balk integer|des.Distribution|fun(job: des.Job): boolean
---@alias des.OnLeave fun(job: des.Job, how: "served"|"lost"|"balked"|"reneged"|"preempted")

---@alias des.Escalation { after: number|string, priority: number }

---The station works for `up`, stops for `down`, and so on.
---@class (exact) des.Breakdowns
---@field up des.Rule
---@field down des.Rule
---@field clock? "calendar"|"busy" With "busy", only time at work counts towards `up`.
---@field each? boolean Servers fail one by one.
---@field needs? des.Needs The crew that a repair waits for.

---@class (exact) des.Batch
---@field size integer The most jobs that a server takes for one service time.
---@field min? integer It starts with so many; `size` by default.
---@field wait? number|string Or when the first has waited so long.

---@class (exact) des.Assembly
---@field parts table<string, integer> How many of each class.
---@field class? string Of the one job that leaves.

---A table in place of a rule is keyed by class, with `default` for the rest.
---@class (exact) des.StationOptions
---@field service des.Rule|table<string, des.Rule> The time that a job takes.
---@field servers? number|des.Shifts 1 by default, or `math.huge` with `needs` or `takes`.
---@field queue_limit? integer Waiting places, servers not counted.
---@field discipline? "fifo"|"lifo"|"random"|"ps"
---@field priority? des.Rule|table<string, des.Rule> Lower goes first.
---@field preempt? "resume"|"restart"|false Whether a better job evicts one in service.
---@field patience? des.Rule|table<string, des.Rule> A job leaves if it is not in service by then.
---@field balk? des.Balk|table<string, des.Balk> A job does not join behind this many, or if the function says so.
---@field escalate? des.Escalation|table<string, des.Escalation> A job that has waited long gets a better priority.
---@field push_out? boolean Whether a better job that finds no room displaces the worst.
---@field breakdowns? des.Breakdowns
---@field needs? des.Needs|table<string, des.Needs> Resources that are held during service.
---@field takes? des.Needs|table<string, des.Needs> Resources that the job keeps through later stations.
---@field frees? des.Needs|table<string, des.Needs> Kept resources that go back when service ends.
---@field batch? des.Batch
---@field assemble? des.Assembly
---@field changeover? des.Rule|table<string, table<string, des.Rule>> By the last class, then the next.
---@field quantiles? number[] Of wait and residence.
---@field within? (number|string)[] 20 reports `wait_within_20`, `service_level_20` and `residence_within_20`.
---@field occupancy? integer Reports the share of time with 0, 1, ... this many or more present.
---@field by_period? des.ByPeriod

---Makes servers with a line before them, run wholly in C.
---@param name? string
---@param options des.StationOptions
---@return des.Station
function Simulation:station(name, options) end

---@class (exact) des.NetworkOptions
---@field on_leave? des.OnLeave Hears of every job that leaves.
---@field quantiles? number[] Of the time from end to end.
---@field within? (number|string)[] 240 reports `network.residence_within_240`.
---@field by_period? des.ByPeriod

---Sets what concerns all stations together.
---@param options des.NetworkOptions
function Simulation:network(options) end

---@class des.Station
local Station = {}

---A station, its probability, and perhaps the job's class from then on.
---@alias des.Branch { [1]: des.Station, [2]?: number, class?: string }
---@alias des.Router fun(job: des.Job): des.Station?, string?
---@alias des.SimpleRoute des.Station|des.Branch[]|{ shortest: des.Station[] }|des.Router
---A copy takes each route of `fork`. When all have ended, the job takes `join`, or leaves. A table may be any route.
---@alias des.Fork { fork: (des.SimpleRoute|table)[], join?: des.SimpleRoute|table }
---@alias des.Route des.SimpleRoute|des.Fork

---@class (exact) des.RouteOptions
---@field on? "served"|"lost"|"balked"|"reneged"|"preempted" Which jobs take the route; by default those served.

---Says where jobs go. The rest leave.
---@param route des.Route|table<string, des.Route>
---@param options? des.RouteOptions
function Station:route(route, options) end

---@class (exact) des.VisitOptions
---@field class? string
---@field job? table To be the job's table.
---@field with? des.With Numbers for it to carry.

---@class (exact) des.EnterOptions: des.VisitOptions
---@field count? integer 1 by default.
---@field waited? number|string How long each has waited already.
---@field on_leave? des.OnLeave Told when each leaves the network.

---Puts jobs in.
---@param options? des.EnterOptions
function Station:enter(options) end

---In a process: puts a job in, and waits until it leaves the network.
---@param options? des.VisitOptions
---@return boolean served
---@return any reason
function Station:visit(options) end

---Changes the number of servers.
---@param servers number
function Station:set_servers(servers) end

---The servers at work; 0 during a breakdown.
---@return number
function Station:servers() end

---The servers that are busy.
---@return number
function Station:busy() end

---The jobs that wait.
---@return integer
function Station:waiting() end

---The jobs that are here.
---@return integer
function Station:population() end

-- Theory --------------------------------------------------------------------------------------------------------------

---@class des.theory
local theory = {}

---@class des.Measures
---@field utilization number
---@field throughput number
---@field wait number
---@field residence number
---@field length number
---@field population number
---@field wait_probability number
---@field loss_probability? number
---@field abandon_probability? number
---@field time_in_line? number
---@field up_fraction? number

---@class (exact) des.MmcOptions
---@field arrival_rate number
---@field service_rate number Of one server.
---@field servers? number 1 by default.
---@field queue_limit? integer Waiting places.
---@field within? number[] 20 adds `wait_within_20` and the like.
---@field occupancy? integer Adds `occupancy[0]` and so on, up to this many or more.

---M/M/c, or M/M/c/K with a queue limit.
---@param options des.MmcOptions
---@return des.Measures
function theory.mmc(options) end

---@class (exact) des.ErlangAOptions: des.MmcOptions
---@field mean_patience number

---M/M/c whose waiting jobs give up.
---@param options des.ErlangAOptions
---@return des.Measures
function theory.erlang_a(options) end

---M/G/1.
---@param options { arrival_rate: number, service_mean: number, service_variance: number }
---@return des.Measures
function theory.mg1(options) end

---The repair shop of a fixed set of machines.
---@param options { machines: integer, repairers?: number, mean_up: number, mean_repair: number }
---@return des.Measures
function theory.machine_repair(options) end

---Give `service_mean` or `service_rate`.
---@class (exact) des.NetworkStation
---@field service_mean? number
---@field service_rate? number
---@field servers? number 1 by default.
---@field route? string|table<string, number> The next station, or probabilities by name.

---@class (exact) des.OpenStation: des.NetworkStation
---@field arrival_rate? number From outside.

---@class (exact) des.ClosedStation: des.NetworkStation
---@field visits? number Relative visits, for every station in place of routes.

---An open network. Gives "cook.wait" and so on.
---@param options { stations: table<string, des.OpenStation> }
---@return table<string, number>
function theory.open_network(options) end

---A closed network. Gives "cpu.wait" and so on.
---@param options { population: integer, stations: table<string, des.ClosedStation> }
---@return table<string, number>
function theory.closed_network(options) end

-- Data ----------------------------------------------------------------------------------------------------------------

---@class des.data
local data = {}

---What is left out is told from the file.
---@class (exact) des.ReadOptions
---@field unit? des.TimeUnit For dates, clock times and durations. In setup, the model's by default.
---@field sheet? string|integer Of a workbook in which several hold data.
---@field origin? string The date or time that is 0, or "own".
---@field clock? "elapsed"|"written" Whether offsets from UTC are applied or ignored.
---@field types? table<string, "text"|"number"|"date"|"h:mm"|"m:ss"|des.TimeUnit> By column.
---@field missing? (string|number)[] What stands for an empty cell.
---@field decimal? "."|","
---@field date_order? "dmy"|"mdy"|"ymd"
---@field separator? string
---@field comment? string What a line to leave out starts with.
---@field encoding? string
---@field header? integer|false The row of names.
---@field first_row? integer
---@field last_row? integer
---@field short_rows? boolean Whether rows may lack their last cells.
---@field totals? "skip"|"keep" What to do with a row of totals.

---Reads a table saved as CSV or .xlsx. A relative path is tried in the working folder, then beside the model.
---@param path string
---@param options? des.ReadOptions
---@return des.Rows
function data.read(path, options) end

---A list of rows keyed by column name, whatever its letter case and spacing.
---@class des.Rows
---@field [integer] table<string, any>
local Rows = {}

---A column, as a list. Empty cells are an error, unless skipped or given a default.
---@param name string|integer
---@param options? { skip_empty?: boolean, default?: any }
---@return any[]
function Rows:column(name, options) end

---The names of the columns.
---@return string[]
function Rows:names() end

---Whether there is such a column.
---@param name string
---@return boolean
function Rows:has(name) end

---The rows that pass a test, or that have these values. A list stands for any of its values.
---@param test (fun(row: table, position: integer): any)|table<string, des.Value|des.Value[]>
---@return des.Rows
function Rows:where(test) end

---The rows by their value in a column, or in a list with a value for each.
---@param by string|integer|any[]
---@param options? { skip_empty?: boolean }
---@return table<any, des.Rows>
function Rows:group(by, options) end

---A column of times, or several to add, such as a date and a time of day.
---@alias des.TimeColumn string|integer|(string|integer)[]

---Each row's weekday, from 1 for Monday; false for an empty cell.
---@param column des.TimeColumn
---@return (integer|false)[]
function Rows:weekdays(column) end

---Each row's hour, from 0 to 23; false for an empty cell.
---@param column des.TimeColumn
---@return (integer|false)[]
function Rows:hours(column) end

---Each row's time from one column to another.
---@param from des.TimeColumn
---@param to des.TimeColumn
---@param options? { skip_empty?: boolean, negative?: "skip"|"zero"|"next_day" }
---@return number[]
function Rows:durations(from, to, options) end

---@class (exact) des.PairOptions
---@field id string|integer|(string|integer)[] The columns that tell one case from another.
---@field time des.TimeColumn
---@field event string|integer The column that says what happened.
---@field start des.Value
---@field finish des.Value
---@field unpaired? "skip"|"censor"

---A copy of each start row of an event log, with the fields start, finish, duration and censored.
---@param options des.PairOptions
---@return des.Rows
function Rows:pair(options) end

---@class (exact) des.RateOptions
---@field period? number|string An hour by default. It must divide a day.
---@field cycle? "day"|"week"
---@field from? number|string When the log began; by default its first midnight.
---@field to? number|string When it ended; by default the midnight after its last row.
---@field empty_days? "count"|"skip"
---@field skip_empty? boolean

---Mean arrivals per unit of time in each period, from midnight or from Monday's.
---@param column des.TimeColumn
---@param options? des.RateOptions
---@return number[]
function Rows:rates(column, options) end

---@class (exact) des.PresenceOptions: des.RateOptions
---@field negative? "skip"|"zero"|"next_day"

---The mean number of rows that have started and not ended, in each period.
---@param from des.TimeColumn
---@param to des.TimeColumn
---@param options? des.PresenceOptions
---@return number[]
function Rows:present(from, to, options) end

---The mean number of different names that are at work at some time in each period.
---@param who string|integer
---@param from des.TimeColumn
---@param to des.TimeColumn
---@param options? des.PresenceOptions
---@return number[]
function Rows:on_duty(who, from, to, options) end

---Runs a function once for all replications, and gives each its own copy of the plain data that it returns.
---@param fn fun(): any
---@return any
function des.once(fn) end

---Fits the usual families by maximum likelihood. The best comes first.
---@param values number[]
---@param options? { families?: string[], censored?: boolean[], rounding?: number }
---@return des.Fits
function des.fit(values, options) end

---@class des.Fits
---@field [integer] des.Fit
---@field skipped table<string, string> Why each absent family could not be fitted.
---@field outside table<string, integer[]> By family, the positions of the few values that it cannot take.
---@field zeros integer[] The positions of zeros, which stand for values too small to show.
---@field rounding number The step that the values were taken to be rounded to, or 0.
---@field unseen number With censoring, the share of the best fit that lies beyond the longest value.

---@class des.Fit
---@field family string The name of a stream's method.
---@field parameters table What that method takes.
---@field log_likelihood number
---@field aic number
---@field bic number Lower is better; fits are ranked by it.
---@field ks number The largest gap between the fitted and the observed distribution functions.
---@field poor boolean Whether that gap is more than chance explains.
---@field sample string The values, packed, for input uncertainty.
local Fit = {}

---The fitted distribution, drawing from a stream.
---@param stream des.Stream
---@return des.Distribution
function Fit:distribution(stream) end

-- Experiments ---------------------------------------------------------------------------------------------------------

---@class (exact) des.ExperimentOptions
---@field params? table<string, des.Value|des.Value[]> A value, a list, or a range such as "1:9:2".
---@field scenarios? string|table<string, des.Value>[] Rows of parameters, or a file of them.
---@field replications? integer
---@field replication? integer Only this one.
---@field duration? number|string
---@field warmup? number|string A time, or "auto".
---@field seed? integer
---@field confidence? number 0.95 by default.
---@field precision? number|string A half-width, or a share such as "1%", to reach on the result `on`.
---@field on? string
---@field max_replications? integer The cap under a precision.
---@field batches? integer Intervals from this many batches of one run.
---@field compare? boolean Give each scenario's difference from the first.
---@field average? "pooled"|"replications" Over all observations, or the mean of each replication's own.
---@field drain? boolean At the duration, stop the arrivals and let those inside finish.
---@field minimize? string Choose the scenario with the least of this result.
---@field maximize? string
---@field subject_to? string|string[] Targets, such as "desk.wait<=5".
---@field tolerance? number|string A difference in the objective that does not matter; "1%" by default.
---@field budget? integer The most replications in all.
---@field sensitivity? string Rank the varied parameters by their effect on this result.
---@field input_uncertainty? boolean Also give intervals that cover the error of fitting to finite data.
---@field values? boolean Keep each replication's values.
---@field jobs? integer Threads.

---@class des.Interval
---@field mean number
---@field half_width? number
---@field input_half_width? number Also covers the error of finite data.
---@field n integer

---@class des.Estimate: des.Interval
---@field mean_of_replications number
---@field observed? number
---@field unseen? boolean It never happened, so `half_width` is a bound.
---@field theory? number
---@field disagrees? boolean
---@field main_input? string The stream whose data are most worth adding to.
---@field main_input_share? number
---@field difference? des.Interval
---@field values? number[]

---@class des.Scenario
---@field name? string
---@field params table<string, des.Value>
---@field results table<string, des.Estimate>
---@field warnings { kind: string, text: string }[]
---@field replications integer
---@field batches? integer
---@field events integer
---@field warmup number
---@field partial boolean
---@field inputs? { name: string, size: integer }[] What was resampled.
---@field value_numbers? integer[]

---@class des.Spending
---@field replications integer
---@field budget integer
---@field scenarios_tried integer
---@field scenarios_failed integer

---@class des.Decision: des.Spending
---@field status "found"|"undecided"|"infeasible"
---@field exhaustive boolean Every scenario was tried.
---@field scenario integer
---@field params table<string, des.Value>
---@field fresh boolean The results are from replications that had no part in the choice.
---@field results table<string, des.Estimate>
---@field constraints { result: string, at_most?: number, at_least?: number, tolerance: number, binds: boolean }[]

---@alias des.Index { mean?: number, half_width?: number }

---@class des.Sensitivity: des.Spending
---@field result string
---@field inputs table<string, { first: des.Index, total: des.Index }>
---@field samples integer
---@field samples_left_out integer

---@class des.Summary
---@field decision? des.Decision
---@field sensitivity? des.Sensitivity
---@field format integer
---@field model string
---@field seed integer
---@field confidence number
---@field duration? number
---@field partial boolean
---@field scenarios des.Scenario[]

---Runs an experiment on a model file, as the command does.
---@param path string
---@param options? des.ExperimentOptions
---@return des.Summary
function des.experiment(path, options) end

return des
