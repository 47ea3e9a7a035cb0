/* Who gets a freed unit: the best priority, then the longest wait, among all who could start with it.
 *
 * A claimant whose first cannot start watches one need that it lacks: it stands, by rank, among the watchers of each
 * resource that would meet that need. When units are freed, the best watcher whose amount is there either starts, or
 * goes to watch another need. So the cost of a start depends on no line's length, and on the number of claimants only
 * by its logarithm, unless many of them lack something else too.
 *
 * A claimant may be unable to start though no one need is lacking: two needs may want the same unit, or an eviction be
 * put off. It is set aside until all others have had their turn, and then watches every resource that it names. */
#include "queueing/claims.h"

#include "core/checkpoint.h"
#include "core/text.h"

des_status des_make_dispatcher(des_sim *sim) {
  static const des_object_kind kind = {.noun = "dispatcher"};
  return sim->dispatcher ? DES_OK : des_object_new(sim, &kind, NULL, sizeof(des_dispatcher), &sim->dispatcher);
}

DES_INLINE des_claimant *claimant_at(const des_place *place) { return ((const des_claim *)place)->claimant; }

static des_status is_outranked(const des_place *place, void *newcomer, bool *goes_before) {
  *goes_before = des_outranks(newcomer, &claimant_at(place)->rank);
  return DES_OK;
}

DES_INLINE void join_by_rank(des_line *line, des_claim *claim) {
  des_rank *rank = &claim->claimant->rank;
  if (!line->last || !des_outranks(rank, &claimant_at(line->last)->rank)) {
    des_line_append(line, &claim->place);
    return;
  }
  des_place *successor = line->first;
  if (!des_outranks(rank, &claimant_at(successor)->rank)) des_line_search(line, is_outranked, rank, &successor);
  des_line_insert(line, &claim->place, successor);
}

/* One that can evict its owner's work may need only one more unit, whatever its amounts. */
static des_line *watchers_for(const des_claimant *claimant, const des_option *option) {
  return claimant->makes_way ? &option->resource->watchers.line : option->watchers;
}

static void watch(des_claimant *claimant, size_t from, size_t to) {
  claimant->listing = DES_IS_WATCHING;
  claimant->watched_from = from;
  claimant->watched_to = to;
  for (des_option *option = claimant->options + from; from < to; from++, option++)
    join_by_rank(watchers_for(claimant, option), &option->watch);
}

void des_unlist(des_claimant *claimant) {
  des_dispatcher *dispatcher = claimant->sim->dispatcher;
  switch (claimant->listing) {
  case DES_UNLISTED: return;
  case DES_IS_CANDIDATE: des_line_leave(&dispatcher->candidates, &claimant->candidacy.place); break;
  case DES_IS_SET_ASIDE: des_line_leave(&dispatcher->set_aside, &claimant->candidacy.place); break;
  case DES_IS_WATCHING:
    for (size_t i = claimant->watched_from; i < claimant->watched_to; i++)
      des_line_leave(watchers_for(claimant, &claimant->options[i]), &claimant->options[i].watch.place);
  }
  claimant->listing = DES_UNLISTED;
}

static bool watch_lacking(des_claimant *claimant) {
  const des_option *lacking = claimant->makes_way ? NULL : des_first_lacking(claimant), *last = lacking;
  if (!lacking) return false;
  while (!last->is_last) last++;
  watch(claimant, (size_t)(lacking - claimant->options), (size_t)(last - claimant->options) + 1);
  return true;
}

void des_reconsider(des_claimant *claimant) {
  des_unlist(claimant);
  if (!claimant->line.first || !claimant->kind->rank(claimant, &claimant->rank) || watch_lacking(claimant)) return;
  claimant->listing = DES_IS_CANDIDATE;
  join_by_rank(&claimant->sim->dispatcher->candidates, &claimant->candidacy);
}

void des_offer(des_resource *resource) {
  des_dispatcher *dispatcher = resource->object.sim->dispatcher;
  while (DES_UNLIKELY(dispatcher->set_aside.first)) des_reconsider(claimant_at(dispatcher->set_aside.first));
  if (resource->is_on_offer) return;
  resource->is_on_offer = true;
  resource->object.pins++;
  resource->next_on_offer = dispatcher->freed;
  dispatcher->freed = resource;
}

/* Either a claimant, or the first in a resource's own line. */
typedef struct contender {
  des_claimant *claimant;
  des_resource *resource;
  des_rank rank;
} contender;

DES_INLINE void contend(contender *best, contender other) {
  if ((!best->claimant && !best->resource) || des_outranks(&other.rank, &best->rank)) *best = other;
}

/* Tells whether anyone has a use for the resource's units. */
DES_INLINE bool gather_contenders(des_resource *resource, contender *best) {
  bool is_wanted = resource->waiting.first && des_resource_can_serve_first(resource);
  if (is_wanted)
    contend(best, (contender){NULL, resource, des_rank_of_request(des_request_at(resource->waiting.first))});
  for (const des_watchers *watchers = &resource->watchers; watchers; watchers = watchers->next) {
    des_claimant *first = watchers->line.first ? claimant_at(watchers->line.first) : NULL;
    if (!first || !des_resource_has(resource, watchers->amount, first->rank.priority)) continue;
    is_wanted = true;
    contend(best, (contender){first, NULL, first->rank});
  }
  return is_wanted;
}

DES_INLINE contender find_best(des_dispatcher *dispatcher) {
  contender best = {0};
  if (dispatcher->candidates.first) {
    best.claimant = claimant_at(dispatcher->candidates.first);
    best.rank = best.claimant->rank;
  }
  for (des_resource **link = &dispatcher->freed, *resource; (resource = *link);) {
    if (gather_contenders(resource, &best)) {
      link = &resource->next_on_offer;
      continue;
    }
    *link = resource->next_on_offer;
    resource->is_on_offer = false;
    des_unpin(&resource->object);
  }
  return best;
}

static void try_to_start(des_dispatcher *dispatcher, des_claimant *claimant) {
  des_unlist(claimant);
  if (!claimant->kind->rank(claimant, &claimant->rank)) return;
  des_choice choice;
  bool may_start = !claimant->makes_way || claimant->kind->make_way(claimant);
  des_unlist(claimant); /* making way may have listed it again */
  if (may_start && des_choose(claimant, claimant->rank.priority, &choice)) {
    claimant->kind->start(claimant, &choice);
  } else if (!watch_lacking(claimant)) {
    claimant->listing = DES_IS_SET_ASIDE;
    des_line_append(&dispatcher->set_aside, &claimant->candidacy.place);
  }
}

void des_dispatch_slowly(des_dispatcher *dispatcher, bool may_call_model) {
  if (dispatcher->is_running || dispatcher->is_awaiting) return;
  dispatcher->is_running = true;
  dispatcher->may_call_model = may_call_model;
  size_t turns = 0;
  for (contender best; (best = find_best(dispatcher)).claimant || best.resource; turns++) {
    if (best.claimant)
      try_to_start(dispatcher, best.claimant);
    else
      des_resource_serve_first(best.resource);
  }
  while (DES_UNLIKELY(dispatcher->set_aside.first)) {
    des_claimant *claimant = claimant_at(dispatcher->set_aside.first);
    des_unlist(claimant);
    watch(claimant, 0, claimant->option_count);
  }
  dispatcher->is_running = false;
  if (DES_UNLIKELY(turns > 2)) des_count_work(dispatcher->object.sim, turns);
}

static des_status fire_dispatch(des_sim *sim, void *context, des_event_data data) {
  (void)context;
  (void)data;
  sim->dispatcher->is_awaiting = false;
  des_dispatch(sim, true);
  return DES_OK;
}

static void describe_dispatch(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)context;
  (void)data;
  des_append(name, size, "work starts after the changes of shift");
}

void des_await_other_changes(des_sim *sim) {
  static const des_event_type type = {.fire = fire_dispatch, .describe = describe_dispatch};
  des_dispatcher *dispatcher = sim->dispatcher;
  if (!dispatcher || dispatcher->is_awaiting || !sim->running || !des_another_change_is_due(sim)) return;
  dispatcher->is_awaiting = des_event_follow_first(sim, sim->now, &type, sim) != DES_NO_SLOT;
}
