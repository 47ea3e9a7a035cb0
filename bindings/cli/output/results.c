#include "cli/output/results.h"

#include "cli/text/console.h"

#include <stdlib.h>
#include <string.h>

static bool matches_any(const char *pattern, const text_list *names) {
  for (size_t i = 0; i < names->count; i++)
    if (des_name_matches(pattern, names->items[i])) return true;
  return false;
}

bool results_can_show(const text_list *patterns, const text_list *names) {
  for (size_t i = 0; i < patterns->count; i++) {
    const char *pattern = patterns->items[i], *nearest = list_nearest(names, pattern);
    if (strchr(pattern, '*') || matches_any(pattern, names)) continue;
    console_say("--show: the model's setup makes no result \"%s\"%s%s%s", pattern, nearest ? "; did you mean \"" : "",
                nearest ? nearest : "", nearest ? "\"?" : "");
    return false;
  }
  return true;
}

/* Names in order, each once. */
typedef struct name_set {
  text_list names;
  des_names places; /* from 1 */
} name_set;

static size_t place_of(const name_set *set, const char *name) { return (uintptr_t)des_names_find(&set->places, name); }

static void add_once(name_set *set, const char *name) {
  if (place_of(set, name)) return;
  list_take(&set->names, text_copy(name));
  des_allocator allocator = des_allocator_or_default(NULL);
  void *place = (void *)(uintptr_t)set->names.count; // NOLINT(performance-no-int-to-ptr)
  allocated(des_names_add(&allocator, &set->places, set->names.items[set->names.count - 1], place) ? set : NULL);
}

static void free_places(name_set *set) {
  des_allocator allocator = des_allocator_or_default(NULL);
  des_names_free(&allocator, &set->places);
}

static void add_names(name_set *all, const des_summary *summary, size_t scenario) {
  const des_estimate *estimate;
  for (size_t i = 0; (estimate = des_summary_result(summary, scenario, i)); i++) add_once(all, estimate->name);
}

static name_set all_names(const results *found) {
  name_set all = {0};
  add_names(&all, found->summary, results_choice(found)); /* the others have only the results that were judged */
  for (size_t scenario = 0; scenario < found->summary->scenario_count; scenario++)
    add_names(&all, found->summary, scenario);
  return all;
}

/* The run is over by now, so rather than show nothing, this keeps all. */
static bool keep_chosen(name_set *all, const text_list *patterns) {
  name_set chosen = {0};
  for (size_t i = 0; i < patterns->count; i++) {
    const char *pattern = patterns->items[i];
    for (size_t j = 0; j < all->names.count; j++)
      if (des_name_matches(pattern, all->names.items[j])) add_once(&chosen, all->names.items[j]);
  }
  if (!chosen.names.count) return false;
  list_free(&all->names);
  free_places(all);
  *all = chosen;
  return true;
}

static int by_name(const void *a, const void *b) {
  size_t first = ((const shown_result *)a)->name, second = ((const shown_result *)b)->name;
  return (first > second) - (first < second);
}

static void arrange(results *found, const name_set *set) {
  size_t scenarios = found->summary->scenario_count, room = 0, count = 0;
  for (size_t s = 0; s < scenarios; s++) room += results_scenario(found, s)->result_count;
  found->shown = new_array(room, sizeof *found->shown);
  found->starts = new_array(scenarios + 1, sizeof *found->starts);
  found->traits = new_array(set->names.count, sizeof *found->traits);
  bool *is_met = new_array(set->names.count, sizeof *is_met);
  for (size_t s = 0; s < scenarios; s++) {
    const des_estimate *estimate;
    for (size_t i = 0; (estimate = des_summary_result(found->summary, s, i)); i++) {
      size_t place = place_of(set, estimate->name);
      if (!place) continue;
      found->shown[count++] = (shown_result){place - 1, estimate};
      des_traits traits = des_entry_of(estimate)->traits, *all = &found->traits[place - 1];
      *all = traits & ~(is_met[place - 1] ? ~*all & DES_CANNOT_HAPPEN : 0); /* if it can in any scenario, it can */
      is_met[place - 1] = true;
    }
    found->starts[s + 1] = count;
    qsort(found->shown + found->starts[s], count - found->starts[s], sizeof *found->shown, by_name);
  }
  free(is_met);
}

bool results_gather(results *found, const options *chosen, des_experiment *experiment, bool heeds_model) {
  *found = (results){
      .options = chosen, .experiment = experiment, .plan = &experiment->plan, .scenarios = &experiment->scenarios};
  if (des_experiment_summarize(experiment, &found->summary) != DES_OK) {
    console_say("out of memory while summing up the results");
    return false;
  }
  for (size_t i = 0; i < found->summary->scenario_count; i++) {
    found->replications += results_scenario(found, i)->replications;
    found->events += results_scenario(found, i)->events;
  }
  found->verdict = des_summary_verdict(found->summary);
  name_set set = all_names(found);
  const des_presentation *presented = &experiment->presentation;
  for (size_t i = 0; i < chosen->show.count; i++) list_take(&found->patterns, text_copy(chosen->show.items[i]));
  for (size_t i = 0; heeds_model && !chosen->show.count && i < presented->show_count; i++)
    list_take(&found->patterns, text_copy(presented->show[i]));
  if (found->patterns.count && !chosen->show.count && found->plan->precision_on)
    list_take(&found->patterns, text_copy(found->plan->precision_on));
  for (size_t i = 0; set.names.count && i < chosen->show.count; i++)
    if (!matches_any(chosen->show.items[i], &set.names))
      console_say("warning: --show: no result \"%s\" was observed", chosen->show.items[i]);
  found->is_chosen = keep_chosen(&set, &found->patterns);
  arrange(found, &set);
  found->names = set.names;
  free_places(&set);
  return true;
}

void results_free(results *found) {
  des_summary_free(found->summary);
  free(found->shown);
  free(found->starts);
  free(found->traits);
  list_free(&found->names);
  list_free(&found->patterns);
}

bool results_hides(const results *found, size_t name) {
  return found->traits[name] & DES_CANNOT_HAPPEN && !list_has(&found->patterns, found->names.items[name]);
}

const shown_result *results_shown(const results *found, size_t scenario, size_t index) {
  size_t at = found->starts[scenario] + index;
  return at < found->starts[scenario + 1] ? &found->shown[at] : NULL;
}

const des_estimate *results_estimate(const results *found, size_t scenario, size_t name) {
  size_t start = found->starts[scenario];
  const shown_result *shown = bsearch(&(shown_result){.name = name}, found->shown + start,
                                      found->starts[scenario + 1] - start, sizeof *shown, by_name);
  return shown ? shown->estimate : NULL;
}

const des_scenario *results_scenario(const results *found, size_t scenario) {
  return des_summary_scenario(found->summary, scenario);
}

const char *results_unit(const results *found) { return results_scenario(found, 0)->batches ? "batch" : "replication"; }

size_t results_choice(const results *found) { return found->verdict ? found->verdict->decision.scenario : SIZE_MAX; }
