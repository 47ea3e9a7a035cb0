/* A budget may allocate freely until it has spent its credit. It then comes here, where the kernel's own figures are
 * read, so that all threads, all MPI ranks and other programs count. If the request would leave less than a reserve,
 * it is refused; else the budget gets new credit. The invariant is that the credit of all budgets together is a small
 * part of the room that is left, so the memory cannot run out between two looks. */
#include "host/sandbox/watchdog.h"

#include <assert.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "core/text.h"
#include "host/instance/state.h"

enum {
  MEGABYTE = 1 << 20,
  UNWATCHED_BYTES = 2 * MEGABYTE, /* so that small models never read /proc */
  LEAST_CREDIT = MEGABYTE / 4,
  MOST_CREDIT = 64 * MEGABYTE,
  CREDITS_IN_ROOM = 512,
  LARGE_BLOCKS_IN_ROOM = 64,
  SPARE_BLOCK_BYTES = 2 * MEGABYTE
};
static const double DEFAULT_PATIENCE = 5;

static des_watchdog watchdog; /* it is on if `shared` is set */
static des_watchdog_shared unshared;

/* Where malloc itself fails, freeing this leaves room to report the failure. */
static void *_Atomic spare_block;

void des_watchdog_start(des_watchdog settings) {
  if (watchdog.shared) return;
  watchdog = settings;
  if (!watchdog.shared) watchdog.shared = &unshared;
  if (!watchdog.root) watchdog.root = "";
  if (watchdog.patience <= 0) watchdog.patience = DEFAULT_PATIENCE;
  spare_block = malloc(SPARE_BLOCK_BYTES);
}

void des_watchdog_stop(void) {
  assert(unshared.promised == 0);
  free(atomic_exchange(&spare_block, NULL));
  unshared.notices = 0;
  watchdog = (des_watchdog){0};
}

/* Memory */

static uint64_t at_most(uint64_t value, uint64_t most) { return value < most ? value : most; }

/* Passing such a bound only makes malloc fail. Passing the others gets the process killed. */
static bool is_process_limit(des_memory_bound bound) {
  return bound == DES_BOUND_ADDRESS_SPACE || bound == DES_BOUND_DATA;
}

/* In proportion to what the process holds, so that a modest run is not refused on a busy machine. */
static uint64_t reserve_of(des_memory_bound bound, uint64_t resident) {
  if (is_process_limit(bound)) return at_most(resident / 8, 4 * (uint64_t)MEGABYTE);
  return resident / 8 + at_most(resident / 2, 32 * (uint64_t)MEGABYTE);
}

/* Half of the reserve is open to a budget that holds little, so that the one to blame is stopped first. It is also
 * open to one whose garbage has been collected since a refusal, as malloc reuses what the kernel still counts. */
static bool may_use_reserve(const des_budget *budget, uint64_t resident) {
  return budget->used < resident / 8 || budget->used < budget->shortage.used - budget->shortage.used / 8;
}

/* How much the budget could have under the tightest bound, which `tightest` describes. */
static uint64_t find_room(const des_budget *budget, uint64_t promised_to_others, des_shortage *tightest) {
  des_memory_facts facts = des_read_memory_facts(watchdog.root);
  uint64_t least = UINT64_MAX;
  *tightest = (des_shortage){.resident = facts.resident, .used = budget->used};
  for (des_memory_bound bound = 0; bound < DES_BOUND_COUNT; bound++) {
    uint64_t room = facts.bounds[bound].room;
    if (room == UINT64_MAX) continue;
    /* Swapping can all but halt a machine, so only a model that was given a limit of its own may go that far. */
    if (bound == DES_BOUND_MACHINE && budget->limit != SIZE_MAX) room += facts.free_swap;
    room -= at_most(reserve_of(bound, facts.resident) / (may_use_reserve(budget, facts.resident) ? 2 : 1), room);
    if (!is_process_limit(bound)) room -= at_most(promised_to_others, room);
    if (room >= least) continue;
    least = room;
    tightest->bound = bound;
    tightest->size = facts.bounds[bound].size;
  }
  return least;
}

static void *refuse(des_budget *budget, des_shortage shortage, size_t new_size) {
  if (shortage.used < budget->shortage.used) shortage.used = budget->shortage.used;
  budget->shortage = shortage;
  budget->credit = 0;
  return des_budget_refuse(budget, new_size, DES_ERROR_LIMIT, true);
}

void *des_budget_fail(des_budget *budget, size_t new_size) {
  des_shortage shortage;
  if (watchdog.shared && find_room(budget, 0, &shortage) != UINT64_MAX) return refuse(budget, shortage, new_size);
  return des_budget_refuse(budget, new_size, DES_ERROR_MEMORY, false);
}

/* The kernel counts a page only once it is written to. Until then, other threads and ranks would see room for theirs.
 */
static void touch_pages(volatile char *block, size_t from, size_t to) {
  for (size_t page = (size_t)sysconf(_SC_PAGESIZE); from < to; from += page) block[from] = 0;
}

static void *grow_if_room(des_budget *budget, void *block, size_t old_size, size_t new_size, size_t promised) {
  size_t growth = new_size - old_size;
  des_shortage shortage;
  uint64_t room = find_room(budget, promised, &shortage);
  if (growth > room) return refuse(budget, shortage, new_size);
  budget->credit = LEAST_CREDIT + (size_t)at_most((room - growth) / CREDITS_IN_ROOM, MOST_CREDIT);
  void *grown = des_budget_take(budget, block, old_size, new_size);
  if (grown && growth > room / LARGE_BLOCKS_IN_ROOM) touch_pages(grown, old_size, new_size);
  return grown;
}

void *des_budget_grow_past_credit(des_budget *budget, void *block, size_t old_size, size_t new_size) {
  assert(new_size > old_size && new_size - old_size > budget->credit);
  size_t growth = new_size - old_size;
  if (!watchdog.shared || (budget->used < UNWATCHED_BYTES && growth < UNWATCHED_BYTES)) {
    budget->credit = watchdog.shared ? UNWATCHED_BYTES : SIZE_MAX;
    return des_budget_take(budget, block, old_size, new_size);
  }
  size_t promised = atomic_fetch_add(&watchdog.shared->promised, growth);
  void *grown = grow_if_room(budget, block, old_size, new_size, promised);
  atomic_fetch_sub(&watchdog.shared->promised, growth);
  return grown;
}

static des_number_text size_text(uint64_t bytes) {
  double megabytes = (double)bytes / MEGABYTE;
  bool is_large = megabytes >= 1024;
  des_number_text size = des_number(is_large ? round(megabytes / 102.4) / 10 : round(megabytes));
  des_append(size.text, sizeof size.text, " %s", is_large ? "GB" : "MB");
  return size;
}

void des_watchdog_explain(des_budget *budget, bool has_no_end, char message[DES_MESSAGE_SIZE]) {
  static const char *const bounds[DES_BOUND_COUNT] = {[DES_BOUND_MACHINE] = "what is free of the machine's",
                                                      [DES_BOUND_CONTAINER] = "the container's limit of",
                                                      [DES_BOUND_ADDRESS_SPACE] = "the limit (ulimit -v) of",
                                                      [DES_BOUND_DATA] = "the limit (ulimit -d) of"};
  assert(budget->is_short);
  const des_shortage *shortage = &budget->shortage;
  free(atomic_exchange(&spare_block, NULL));
  budget->credit = LEAST_CREDIT;
  snprintf(message, DES_MESSAGE_SIZE,
           "memory is running out: the process holds %s, and more would not fit in %s %s. %s",
           size_text(shortage->resident).text, bounds[shortage->bound], size_text(shortage->size).text,
           has_no_end ? "The run has no duration and may never end, while a queue or a table grows without bound; "
                        "give it a duration, or call sim:stop()"
                      : "A queue or a table may be growing without bound; if the model does need so much, "
                        "run fewer replications at once (-j)");
}

/* Time */

static bool has_no_end_time(const des_sim *sim) { return sim->horizon > des_time_key(DBL_MAX); }

/* Each notice waits ten times as long as the last, whichever thread or rank gave that. */
static bool claim_notice(double seconds) {
  unsigned given = watchdog.shared->notices;
  double due = watchdog.patience;
  for (unsigned i = 0; i < given; i++) due *= 10;
  return seconds >= due && atomic_compare_exchange_strong(&watchdog.shared->notices, &given, given + 1);
}

static void give_notice(const des_open_run *run, uint64_t replication) {
  char text[DES_MESSAGE_SIZE] = "";
  if (replication) des_append(text, sizeof text, "replication %" PRIu64, replication);
  des_append(text, sizeof text,
             "%s is still running after %s s, at simulated time %s. It has no duration, so it ends only when no event "
             "is left, which may be never; if so, %s, or call sim:stop()",
             replication ? "" : "the script's simulation", des_number(floor(run->seconds)).text,
             des_number(des_now(run->sim)).text,
             replication ? "give the model a duration (or use --duration)" : "give sim:run an end time");
  watchdog.say(text);
}

void des_watchdog_see(des_open_run *run, const des_sim *sim, uint64_t replication) {
  if (!watchdog.say) return;
  if (!has_no_end_time(sim)) {
    run->sim = NULL;
    return;
  }
  double now = des_wall_clock();
  bool is_same = sim == run->sim && sim->events > run->events;
  /* A long gap is more likely a pause between two runs, or a suspended process, than work. */
  double seconds = is_same ? run->seconds + fmin(now - run->seen_at, 1) : 0;
  *run = (des_open_run){sim, sim->events, now, seconds};
  if (claim_notice(seconds)) give_notice(run, replication);
}
