#include "cli/output/results.h"

#include "cli/text/console.h"

#include <fnmatch.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

static int compare_names(const void *a, const void *b) { return strcmp(a, b); }
static void leave(void *name) { (void)name; }

/* Adds the name unless the tree has seen it. */
static void add_once(text_list *names, void **seen, const char *name) {
  if (tfind(name, seen, compare_names)) return;
  list_take(names, text_copy(name));
  allocated(tsearch(names->items[names->count - 1], seen, compare_names));
}

static text_list all_names(const des_summary *summary) {
  text_list names = {0};
  void *seen = NULL;
  const des_estimate *estimate;
  for (size_t scenario = 0; scenario < summary->scenario_count; scenario++)
    for (size_t i = 0; (estimate = des_summary_result(summary, scenario, i)); i++)
      if (estimate->n > 0) add_once(&names, &seen, estimate->name);
  tdestroy(seen, leave);
  return names;
}

bool name_matches(const char *pattern, const char *name) {
  size_t length = strlen(pattern);
  bool result_or_object = strncmp(pattern, name, length) == 0 && (name[length] == '\0' || name[length] == '.');
  return result_or_object || (strchr(pattern, '*') && fnmatch(pattern, name, 0) == 0);
}

static bool matches_any(const char *pattern, const text_list *names) {
  for (size_t i = 0; i < names->count; i++)
    if (name_matches(pattern, names->items[i])) return true;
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

/* The run is over by now, so rather than show nothing, this keeps all. */
static void keep_chosen(text_list *names, const text_list *patterns) {
  text_list chosen = {0};
  void *seen = NULL;
  for (size_t i = 0; i < patterns->count; i++) {
    const char *pattern = patterns->items[i];
    if (!matches_any(pattern, names)) console_say("warning: --show: no result \"%s\" was observed", pattern);
    for (size_t j = 0; j < names->count; j++)
      if (name_matches(pattern, names->items[j])) add_once(&chosen, &seen, names->items[j]);
  }
  tdestroy(seen, leave);
  if (!chosen.count) return;
  list_free(names);
  *names = chosen;
}

bool results_gather(results *found, const options *chosen, const des_model *model, des_experiment *experiment,
                    const scenario_grid *grid) {
  *found = (results){.options = chosen, .model_name = des_model_name(model), .grid = grid};
  if (des_experiment_summarize(experiment, &found->summary) != DES_OK) {
    console_say("out of memory while summing up the results");
    return false;
  }
  found->partial = found->summary->partial;
  found->scenario_partial = new_array(grid->scenario_count, sizeof(bool));
  for (size_t i = 0; i < grid->scenario_count; i++) {
    const des_scenario *scenario = results_scenario(found, i);
    found->scenario_partial[i] = !scenario->complete;
    found->replications += scenario->replications;
    found->events += scenario->events;
  }
  found->names = all_names(found->summary);
  if (chosen->show.count && found->names.count) keep_chosen(&found->names, &chosen->show);
  return true;
}

void results_free(results *found) {
  des_summary_free(found->summary);
  free(found->scenario_partial);
  list_free(&found->names);
}

const des_scenario *results_scenario(const results *found, size_t scenario) {
  return des_summary_scenario(found->summary, scenario);
}

const des_estimate *results_estimate(const results *found, size_t scenario, size_t name) {
  /* Most results are where the first scenario has them, which spares a search. */
  const des_estimate *estimate = des_summary_result(found->summary, scenario, name);
  if (!estimate || strcmp(estimate->name, found->names.items[name]) != 0)
    estimate = des_summary_find(found->summary, scenario, found->names.items[name]);
  return estimate && estimate->n > 0 ? estimate : NULL;
}

const char *results_unit(const results *found) { return results_scenario(found, 0)->batches ? "batch" : "replication"; }
