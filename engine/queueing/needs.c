/* Lists of needs: checking them, making them known to their resources, and finding units that meet them. */
#include "core/text.h"
#include "queueing/claims.h"
#include "queueing/quantity.h"

/* Needs that share resources are met by trying combinations. */
#define MOST_COMBINATIONS 65536

static double or_one(double value) { return value == 0 ? 1 : value; }

static des_status check_units(des_sim *sim, const char *what, des_tenure tenure, const des_units *units) {
  const des_resource *resource = units->resource;
  if (!resource || resource->object.sim != sim)
    return des_fail(sim, DES_ERROR_ARGUMENT, "%s names %s", what,
                    resource ? "a resource of another simulation" : "NULL");
  DES_TRY(des_check_count(sim, "amount", or_one(units->amount), 1, false));
  if (!(units->speed >= 0 && isfinite(units->speed)))
    return des_fail(sim, DES_ERROR_ARGUMENT, "a speed in %s is %s; it must be finite and more than 0", what,
                    des_number(units->speed).text);
  if (resource->queue_limit != SIZE_MAX)
    return des_fail(sim, DES_ERROR_ARGUMENT,
                    "%s cannot be combined with the queue_limit of %s, which limits only its own line; give the "
                    "limit to a station",
                    what, des_object_label(&resource->object).text);
  if (tenure != DES_NEEDS && resource->preemption)
    return des_fail(sim, DES_ERROR_ARGUMENT,
                    "%s cannot be combined with the preempt of %s, as a job cannot be evicted from what it keeps "
                    "between stations; use needs",
                    what, des_object_label(&resource->object).text);
  return DES_OK;
}

static bool needs_overlap(const des_need *needs, size_t count) {
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < needs[i].count; j++)
      for (size_t k = 0; k < i; k++)
        for (size_t l = 0; l < needs[k].count; l++)
          if (needs[k].any[l].resource == needs[i].any[j].resource) return true;
  return false;
}

static bool could_ever_be_met(const des_need *needs, size_t count) {
  bool is_met = !count;
  for (size_t i = 0; !is_met && i < needs->count; i++) {
    des_resource *resource = needs->any[i].resource;
    double promised = resource->promised;
    resource->promised += or_one(needs->any[i].amount);
    is_met = resource->promised <= des_resource_most(resource) && could_ever_be_met(needs + 1, count - 1);
    resource->promised = promised;
  }
  return is_met;
}

static des_status check_capacities(des_sim *sim, const char *what, const des_need *needs, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (could_ever_be_met(&needs[i], 1)) continue;
    const des_units *first = needs[i].any;
    return des_fail(sim, DES_ERROR_ARGUMENT,
                    "%s can never be met: it asks for %s of %s, which never has more than %s%s", what,
                    des_number(or_one(first->amount)).text, des_object_label(&first->resource->object).text,
                    des_number(des_resource_most(first->resource)).text,
                    needs[i].count > 1 ? ", and its alternatives have too few as well" : "");
  }
  if (could_ever_be_met(needs, count)) return DES_OK;
  size_t failing = 1;
  while (failing < count && could_ever_be_met(needs, failing)) failing++;
  return des_fail(sim, DES_ERROR_ARGUMENT, "%s can never be met: in all it asks for more of %s than there ever is",
                  what, des_object_label(&needs[failing - 1].any->resource->object).text);
}

static des_status check_combinations(des_sim *sim, const char *what, const des_need *needs, size_t count) {
  double combinations = 1;
  for (size_t i = 0; i < count; i++) combinations *= (double)needs[i].count;
  if (combinations > MOST_COMBINATIONS && needs_overlap(needs, count))
    return des_fail(
        sim, DES_ERROR_ARGUMENT,
        "%s names a resource more than once, and its alternatives combine in more than %d ways; use amounts", what,
        MOST_COMBINATIONS);
  return check_capacities(sim, what, needs, count);
}

des_status des_check_needs(des_sim *sim, const char *what, des_tenure tenure, const des_need *needs, size_t count) {
  if (count > DES_MOST_NEEDS || (count && !needs))
    return des_fail(sim, DES_ERROR_ARGUMENT, "%s must be a list of at most %d needs", what, DES_MOST_NEEDS);
  for (size_t i = 0, total = 0; i < count; total += needs[i++].count) {
    if (!needs[i].any || !needs[i].count)
      return des_fail(sim, DES_ERROR_ARGUMENT, "need %zu of %s names no resource", i + 1, what);
    if (needs[i].count > DES_MOST_ALTERNATIVES - total)
      return des_fail(sim, DES_ERROR_ARGUMENT, "%s may name at most %d resources", what, DES_MOST_ALTERNATIVES);
    for (size_t j = 0; j < needs[i].count; j++) DES_TRY(check_units(sim, what, tenure, &needs[i].any[j]));
  }
  return check_combinations(sim, what, needs, count);
}

des_status des_check_needs_together(des_sim *sim, const des_need *needs, size_t count, const des_need *taken,
                                    size_t taken_count) {
  des_need both[2 * DES_MOST_NEEDS];
  for (size_t i = 0; i < count + taken_count; i++) both[i] = i < count ? needs[i] : taken[i - count];
  return check_combinations(sim, "needs with takes", both, count + taken_count);
}

static size_t count_options(const des_need *needs, size_t count) {
  size_t options = 0;
  for (size_t i = 0; i < count; i++) options += needs[i].count;
  return options;
}

des_need_list *des_copy_needs(des_sim *sim, const des_need *needs, size_t count) {
  size_t size = sizeof(des_need_list) + count * sizeof *needs + count_options(needs, count) * sizeof(des_units);
  des_need_list *list = des_allocate(&sim->allocator, 1, size);
  if (!list) return NULL;
  list->count = count;
  des_units *units = (des_units *)(list->needs + count);
  for (size_t i = 0; i < count; units += needs[i++].count) {
    list->needs[i] = (des_need){memcpy(units, needs[i].any, needs[i].count * sizeof *units), needs[i].count};
    for (size_t j = 0; j < needs[i].count; j++) units[j].resource->object.pins++;
  }
  return list;
}

/* NULL when memory runs out. */
static des_line *watchers_of(des_resource *resource, double amount) {
  des_watchers *watchers = &resource->watchers;
  while (watchers->amount != amount && watchers->next) watchers = watchers->next;
  if (watchers->amount == amount) return &watchers->line;
  if (!(watchers = watchers->next = des_allocate(&resource->object.sim->allocator, 1, sizeof *watchers))) return NULL;
  watchers->amount = amount;
  return &watchers->line;
}

static des_status fill_options(des_option **next, const des_need *needs, size_t count, bool are_kept,
                               const des_object *user) {
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < needs[i].count; j++) {
      const des_units *units = &needs[i].any[j];
      des_option *option = (*next)++;
      *option = (des_option){.resource = units->resource,
                             .amount = or_one(units->amount),
                             .speed = or_one(units->speed),
                             .is_last = j + 1 == needs[i].count,
                             .is_kept = are_kept};
      if (!(option->watchers = watchers_of(option->resource, option->amount)))
        return des_fail_memory(option->resource->object.sim);
      if (user && user->name) DES_TRY(des_resource_usage(option->resource, user, &option->usage));
    }
  return DES_OK;
}

static void name_resource(des_claimant *claimant, des_option *option) {
  des_resource *resource = option->resource;
  option->watch.claimant = claimant;
  option->is_first_naming = !resource->named_by || resource->named_by->watch.claimant != claimant;
  claimant->overlaps |= !option->is_first_naming;
  if (!option->is_first_naming) return;
  resource->object.pins++;
  option->link = &resource->named_by;
  option->next_naming = resource->named_by;
  if (option->next_naming) option->next_naming->link = &option->next_naming;
  resource->named_by = option;
}

des_status des_enlist(des_claimant *claimant, const des_need *needs, size_t count, const des_need_list *taken,
                      const des_object *user) {
  des_sim *sim = claimant->sim;
  assert(!claimant->line.first);
  DES_TRY(des_make_dispatcher(sim));
  size_t total = count_options(needs, count) + (taken ? count_options(taken->needs, taken->count) : 0);
  des_option *options = des_allocate(&sim->allocator, total, sizeof *options), *next = options;
  if (!options) return des_fail_memory(sim);
  des_status status = fill_options(&next, needs, count, false, user);
  if (status == DES_OK && taken) status = fill_options(&next, taken->needs, taken->count, true, user);
  if (status != DES_OK) {
    des_free(&sim->allocator, options);
    return status;
  }
  des_delist(claimant);
  claimant->candidacy.claimant = claimant;
  claimant->options = options;
  claimant->option_count = total;
  for (des_option *option = options; option < next; option++) name_resource(claimant, option);
  return DES_OK;
}

void des_delist(des_claimant *claimant) {
  des_unlist(claimant);
  for (size_t i = 0; i < claimant->option_count; i++) {
    des_option *option = &claimant->options[i];
    if (!option->is_first_naming) continue;
    *option->link = option->next_naming;
    if (option->next_naming) option->next_naming->link = option->link;
    des_unpin(&option->resource->object);
  }
  des_free(&claimant->sim->allocator, claimant->options);
  claimant->options = NULL;
  claimant->option_count = 0;
  claimant->overlaps = false;
}

/* The first option of the first need that cannot be met on its own. */
DES_INLINE const des_option *first_lacking(const des_claimant *claimant, double priority) {
  const des_option *need = claimant->options;
  bool is_met = false;
  for (size_t i = 0; i < claimant->option_count; i++) {
    const des_option *option = &claimant->options[i];
    is_met = is_met || des_resource_has(option->resource, option->amount + option->resource->promised, priority);
    if (!option->is_last) continue;
    if (!is_met) return need;
    need = option + 1;
    is_met = false;
  }
  return NULL;
}

const des_option *des_first_lacking(const des_claimant *claimant) {
  return first_lacking(claimant, claimant->rank.priority);
}

/* The first pass looks only at free units, so that no one is evicted while an alternative is free. */
DES_INLINE bool is_available(const des_option *option, double priority, int pass) {
  des_resource *resource = option->resource;
  double amount = option->amount + resource->promised;
  bool is_free = des_resource_has(resource, amount, INFINITY);
  if (pass == 0 || is_free) return pass == 0 && is_free;
  return des_resource_has(resource, amount, priority) && !des_resource_puts_off_evicting(resource, amount);
}

DES_OUT_OF_LINE static bool choose_together(const des_option *need, const des_option *end, double priority,
                                            des_choice *choice) {
  if (need == end) return true;
  const des_option *next = need;
  while (!next++->is_last) continue;
  for (int pass = 0; pass < 2; pass++)
    for (const des_option *option = need; option < next; option++) {
      if (!is_available(option, priority, pass)) continue;
      choice->options[choice->count++] = option;
      option->resource->promised += option->amount;
      bool is_met = choose_together(next, end, priority, choice);
      option->resource->promised -= option->amount;
      if (is_met) return true;
      choice->count--;
    }
  return false;
}

DES_INLINE const des_option *choose_one(const des_option *need, double priority, int pass) {
  while (!is_available(need, priority, pass))
    if (need++->is_last) return NULL;
  return need;
}

bool des_choose(const des_claimant *claimant, double priority, des_choice *choice) {
  choice->count = 0;
  if (!claimant->option_count) return true;
  const des_option *option = claimant->options, *end = option + claimant->option_count;
  if (DES_UNLIKELY(claimant->overlaps))
    return !first_lacking(claimant, priority) && choose_together(option, end, priority, choice);
  while (option < end) {
    const des_option *need = option;
    if (!(option = choose_one(need, priority, 0)) &&
        (priority == INFINITY || !(option = choose_one(need, priority, 1))))
      return false;
    choice->options[choice->count++] = option;
    while (!option++->is_last) continue;
  }
  return true;
}

void des_describe_needs(const des_claimant *claimant, char *text, size_t size) {
  for (size_t i = 0; i < claimant->option_count; i++) {
    const des_option *option = &claimant->options[i];
    if (i) des_append(text, size, "%s", option[-1].is_last ? " and " : " or ");
    if (option->amount != 1) des_append(text, size, "%s of ", des_number(option->amount).text);
    des_append(text, size, "%s", des_object_label(&option->resource->object).text);
  }
}
