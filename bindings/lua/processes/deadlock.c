/* Finds processes that wait for each other for ever.
 *
 * All who wait, with no timeout, for a resource or for the ends of processes are suspects. One is cleared if it could
 * go on, or would be evicted, once everyone who is not a suspect has let go; that may clear others. Each who is left
 * waits for another who is left, so they hold a cycle: a deadlock. */
#include <desrun/engine/stations.h>

#include <math.h>

#include "core/text.h"
#include "lua/module.h"
#include "lua/processes/process.h"
#include "queueing/claims.h"

enum { CLEAR, SUSPECT, ON_PATH, VISITED, MOST_NAMED = 6, MOST_CYCLES = 3, FEW_PROCESSES = 1000 };

typedef struct search {
  des_lua_process **processes, **cleared;
  size_t count, cleared_count;
  uint32_t *ends_needed; /* by id - 1: how many of the processes that it waits for must yet be cleared */
  des_resource *to_check;
} search;

static des_resource *awaited_resource(const des_lua_process *process) {
  const des_request *request = process->wait;
  if (!request || request->answer != DES_WAITING || request->is_holding) return NULL;
  return request->kind == &des_acquire_kind || request->kind == &des_use_kind ? (des_resource *)request->object : NULL;
}

static des_lua_process *owner_of(des_place *place) {
  const des_request *request = des_request_behind(des_request_at(place));
  return request && request->is_of_process ? request->context : NULL;
}

/* Where it waits for several resources at once. */
static const des_claimant *awaited_claimant(const des_lua_process *process) {
  return process->wait && process->wait->kind == &des_joint_kind ? process->wait->claimant : NULL;
}

static bool awaits_units(const des_lua_process *process) {
  return awaited_resource(process) || awaited_claimant(process);
}

static bool is_suspect(const des_lua_process *process) { return process && process->mark != CLEAR; }

static void check_later(search *state, des_resource *resource) {
  if (resource->is_to_check) return;
  resource->is_to_check = true;
  resource->next_to_check = state->to_check;
  state->to_check = resource;
}

static void clear(search *state, des_lua_process *process) {
  if (!is_suspect(process)) return;
  process->mark = CLEAR;
  state->cleared[state->cleared_count++] = process;
}

/* How many units suspects keep through the shift with the fewest. Those that it evicts are cleared. */
static double units_kept(search *state, const des_resource *resource) {
  double least = resource->preemption ? des_capacity_least(&resource->capacity, resource->capacity.count) : INFINITY;
  double held = 0, kept = 0;
  for (des_place *holder = resource->holding.first; holder; holder = holder->next) {
    held += des_request_at(holder)->amount;
    if (held > least) clear(state, owner_of(holder));
    if (is_suspect(owner_of(holder))) kept += des_request_at(holder)->amount;
  }
  return kept;
}

/* Clears the suspects that the waiter would evict to get what it lacks, and gives their units; 0 if they are too few.
 */
static double units_evicted(search *state, const des_resource *resource, const des_place *waiter, double lacking) {
  double units = 0;
  des_place *spared = resource->holding.last;
  for (; spared && units < lacking && spared->priority > waiter->priority; spared = spared->previous)
    if (is_suspect(owner_of(spared))) units += des_request_at(spared)->amount;
  if (units < lacking) return 0;
  for (des_place *holder = resource->holding.last; holder != spared; holder = holder->previous)
    clear(state, owner_of(holder));
  return units;
}

/* Without a search, whether the capacities suffice at all. What can be preempted is taken to be obtainable. */
static bool is_obtainable(search *state, const des_claimant *claimant) {
  for (size_t i = 0; i < claimant->option_count; i++) {
    des_resource *resource = claimant->options[i].resource;
    resource->foreseen =
        des_resource_most(resource) - (state && !resource->preemption ? units_kept(state, resource) : 0);
  }
  return des_foreseen_units_suffice(claimant);
}

static void check_claimants(search *state, const des_resource *resource) {
  for (const des_option *option = resource->named_by; option; option = option->next_naming) {
    const des_claimant *claimant = option->watch.claimant;
    if (!des_is_joint(claimant) || !is_obtainable(state, claimant)) continue;
    for (des_place *waiter = claimant->line.first; waiter; waiter = waiter->next) clear(state, owner_of(waiter));
  }
}

static void check_resource(search *state, const des_resource *resource) {
  check_claimants(state, resource);
  if (!resource->waiting.first && !resource->preemption) return;
  double obtainable = des_resource_most(resource) - units_kept(state, resource);
  for (des_place *waiter = resource->waiting.first; waiter; waiter = waiter->next) {
    double amount = des_request_at(waiter)->amount;
    if (amount > obtainable && resource->preemption)
      obtainable += units_evicted(state, resource, waiter, amount - obtainable);
    if (amount <= obtainable)
      clear(state, owner_of(waiter));
    else if (is_suspect(owner_of(waiter)))
      return;
  }
}

static void check_holdings_later(search *state, const des_lua_process *process) {
  for (const des_request *grant = process->grants; grant; grant = grant->grants.next) {
    check_later(state, (des_resource *)grant->object);
    for (const des_request *hold = grant->kind == &des_joint_kind ? grant->grants.holds : NULL; hold;
         hold = hold->hold.next)
      check_later(state, (des_resource *)hold->object);
  }
}

static void follow_cleared(search *state, const des_lua_process *process) {
  check_holdings_later(state, process);
  /* It may have stood in the way of those behind it. */
  if (awaited_resource(process)) check_later(state, awaited_resource(process));
  for (des_place *joiner = process->joiners ? process->joiners->first : NULL; joiner; joiner = joiner->next)
    if (is_suspect(owner_of(joiner)) && --state->ends_needed[owner_of(joiner)->id - 1] == 0)
      clear(state, owner_of(joiner));
}

/* Anyone may fire a signal, so only processes count. */
static uint32_t count_ends_needed(const des_request *request) {
  if (request->kind != &des_lua_any_kind && request->kind != &des_lua_all_kind)
    return request->kind == &des_lua_join_kind;
  uint32_t processes = 0, signals = 0;
  for (const des_request *watcher = request->watch.sibling; watcher; watcher = watcher->watch.sibling)
    ++*(des_lua_watched_process(watcher) ? &processes : &signals);
  return request->kind == &des_lua_all_kind ? processes : !signals;
}

/* One who asks for more than there is waits for a greater capacity, not for the holders. */
static bool may_be_stuck(const search *state, const des_lua_process *process) {
  const des_request *request = process->wait;
  if (!request || request->answer != DES_WAITING || request->event != DES_NO_SLOT) return false;
  const des_resource *resource = awaited_resource(process);
  if (resource) return request->amount <= des_resource_most(resource);
  if (awaited_claimant(process)) return is_obtainable(NULL, awaited_claimant(process));
  state->ends_needed[process->id - 1] = count_ends_needed(request);
  return state->ends_needed[process->id - 1] > 0;
}

static void narrow_suspects(search *state) {
  for (size_t i = 0; i < state->count; i++) {
    des_lua_process *process = state->processes[i];
    process->mark = SUSPECT;
    if (!may_be_stuck(state, process)) clear(state, process);
    check_holdings_later(state, process);
    if (awaits_units(process)) check_later(state, (des_resource *)process->wait->object);
  }
  while (state->cleared_count || state->to_check) {
    while (state->cleared_count) follow_cleared(state, state->cleared[--state->cleared_count]);
    des_resource *resource = state->to_check;
    if (!resource) break;
    state->to_check = resource->next_to_check;
    resource->is_to_check = false;
    check_resource(state, resource);
  }
}

/* Keeps `blocker` if it is another than the process itself. */
static des_lua_process *blocker_at(const des_resource *resource, const des_lua_process *process,
                                   des_lua_process *blocker) {
  for (des_place *holder = resource->holding.first; holder && (!blocker || blocker == process); holder = holder->next)
    if (is_suspect(owner_of(holder))) blocker = owner_of(holder);
  return blocker;
}

/* A suspect that this one waits for, another than itself if there is one. */
static des_lua_process *blocker_of(des_lua_process *process) {
  if (awaited_resource(process)) return blocker_at(awaited_resource(process), process, NULL);
  const des_claimant *claimant = awaited_claimant(process);
  des_lua_process *blocker = NULL;
  for (size_t i = 0; claimant && i < claimant->option_count; i++)
    blocker = blocker_at(claimant->options[i].resource, process, blocker);
  for (const des_request *watcher = claimant ? NULL : process->wait; watcher && !is_suspect(blocker);
       watcher = watcher->watch.sibling)
    blocker = des_lua_watched_process(watcher);
  return blocker;
}

static void describe_waiter(const des_lua_process *process, char *text, size_t size) {
  des_label line = des_lua_wait_line(process);
  des_append(text, size, "the process spawned at %s waits%s%s for %s",
             des_lua_site_label(process->object.owner, process->spawned).text, *line.text ? " at " : "", line.text,
             des_lua_wait_label(process).text);
}

static void describe_cycle(des_lua_process *start, char *text, size_t size) {
  des_append(text, size, "%sdeadlock: processes wait for each other in a cycle:", *text ? "\n" : "");
  des_lua_process *process = start;
  for (int named = 0; process && (process != start || !named) && named <= MOST_NAMED; named++) {
    des_lua_process *blocker = blocker_of(process);
    if (named < MOST_NAMED) {
      des_append(text, size, "\n  ");
      describe_waiter(process, text, size);
      const char *whom = blocker == process ? "itself" : blocker == start ? "the first" : "the next";
      des_append(text, size, awaits_units(process) ? ", held by %s" : ": %s", whom);
    }
    if (named == MOST_NAMED) des_append(text, size, "\n  and more");
    process = blocker;
  }
}

/* Marks the cycle as reported, and tells whether it is new. */
static bool mark_reported(des_lua_process *start) {
  bool is_new = false;
  des_lua_process *process = start;
  do {
    is_new |= !process->wait->is_in_reported_cycle;
    process->wait->is_in_reported_cycle = true;
    process = blocker_of(process);
  } while (process && process != start);
  return is_new;
}

static bool describe_cycles(const search *state, char *text, size_t size) {
  bool has_cycle = false;
  int new_cycles = 0;
  for (size_t i = 0; i < state->count; i++) {
    des_lua_process *end = state->processes[i];
    for (; end && end->mark == SUSPECT; end = blocker_of(end)) end->mark = ON_PATH;
    bool is_cycle = end && end->mark == ON_PATH;
    has_cycle |= is_cycle;
    if (is_cycle && mark_reported(end) && new_cycles++ < MOST_CYCLES) describe_cycle(end, text, size);
    for (des_lua_process *process = state->processes[i]; process && process->mark == ON_PATH;
         process = blocker_of(process))
      process->mark = VISITED;
  }
  if (new_cycles > MOST_CYCLES) des_append(text, size, "\nand %d more", new_cycles - MOST_CYCLES);
  return has_cycle;
}

/* A server idle at its empty queue is no fault, so it is listed only under a trace. */
static void describe_left_waiting(const search *state, bool is_traced, char *text, size_t size) {
  int named = 0;
  for (size_t i = 0; i < state->count && named <= MOST_NAMED; i++) {
    const des_lua_process *process = state->processes[i];
    if (awaited_resource(process) && awaited_resource(process)->capacity.has_stranded) continue; /* told already */
    if (is_traced ? !*des_lua_wait_label(process).text : !awaits_units(process)) continue;
    des_append(text, size, "%s\n  ", named ? "" : "the events ran out while processes were still waiting:");
    if (named++ < MOST_NAMED)
      describe_waiter(process, text, size);
    else
      des_append(text, size, "and more, which sim:waiting() lists");
  }
}

static des_status report(des_sim *engine, void *context) {
  des_lua_sim *sim = context;
  des_network_check(engine);
  des_lua_processes *shared = sim->processes;
  if (!shared) return DES_OK;
  bool has_run_out = !shared->starvation_was_reported && des_is_idle(engine);
  if (!shared->may_deadlock && !has_run_out) return DES_OK;
  shared->events_at_last_search = engine->events;

  size_t room = shared->id_count, room_for_one = 2 * sizeof(des_lua_process *) + sizeof(uint32_t);
  search state = {.processes = des_allocate(&engine->allocator, room, room_for_one)};
  if (!state.processes) return des_fail_memory(engine);
  state.cleared = state.processes + room;
  state.ends_needed = (uint32_t *)(state.cleared + room);
  for (uint32_t id = 1; id <= shared->id_count; id++, lua_pop(sim->L, 1))
    if (lua_rawgeti(sim->L, DES_LUA_PROCESSES, id) == LUA_TUSERDATA)
      state.processes[state.count++] = lua_touserdata(sim->L, -1);
  narrow_suspects(&state);
  char text[4 * DES_MESSAGE_SIZE] = "";
  if (!describe_cycles(&state, text, sizeof text) && has_run_out) {
    describe_left_waiting(&state, engine->trace != NULL, text, sizeof text);
    shared->starvation_was_reported = *text;
  }
  des_free(&engine->allocator, state.processes);
  if (*text) des_warn(engine, "%s", text);
  return DES_OK;
}

void des_lua_report_deadlocks(lua_State *L, int index) {
  if (des_lua_call_engine(L, index, report, lua_touserdata(L, index)) == DES_OK) return;
  lua_pop(L, 2);
  lua_error(L);
}

/* A search costs time in proportion to the processes, so with many it waits for as many events, or for the end. */
void des_lua_report_deadlocks_if_due(lua_State *L, int index) {
  des_lua_sim *sim = lua_touserdata(L, index);
  des_sim *engine = sim->object.engine;
  const des_lua_processes *shared = sim->processes;
  if (!shared && !engine->network) return;
  uint64_t events = shared ? engine->events - shared->events_at_last_search : 0;
  if (!shared || shared->id_count <= FEW_PROCESSES || events >= shared->id_count || (events && des_is_idle(engine)))
    des_lua_report_deadlocks(L, index);
}
