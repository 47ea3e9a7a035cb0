/* The first strategy: a probe of each new scenario's setup, so that a wrong name is refused, and an overload is told
 * of, before any replication. */
#include "experiment/decision/exploration.h"
#include "experiment/strategy.h"

typedef struct result_names {
  des_names seen;
  const char **list;
  size_t capacity;
} result_names;

static des_status gather(const des_experiment *experiment, result_names *names) {
  const des_allocator *allocator = experiment->allocator;
  for (size_t scenario = 0; scenario < experiment->scenarios.count; scenario++) {
    const des_findings *findings = &experiment->findings[scenario];
    for (size_t i = 0; i < findings->column_count; i++) {
      const char *name = findings->columns[i].name;
      if (!findings->columns[i].exists_after_setup || des_names_find(&names->seen, name)) continue;
      size_t count = names->seen.count;
      if (!des_reserve(allocator, &names->list, &names->capacity, count + 1, sizeof name) ||
          !des_names_add(allocator, &names->seen, name, (void *)name))
        return DES_ERROR_MEMORY;
      names->list[count] = name;
    }
  }
  return DES_OK;
}

static des_status check_names(des_experiment *experiment, result_names *names) {
  for (size_t i = 0; i < experiment->scenarios.count; i++)
    if (experiment->findings[i].names_unknown) return DES_OK;
  DES_TRY(gather(experiment, names));
  const char *judged = experiment->plan.precision_on;
  if (judged && !des_names_find(&names->seen, judged)) {
    const char *nearest = des_findings_nearest(experiment->findings, judged);
    return des_experiment_refuse(experiment, "the model's setup makes no result \"%s\" to judge the precision on%s%s%s",
                                 judged, nearest ? "; the nearest is \"" : "", nearest ? nearest : "",
                                 nearest ? "\"" : "");
  }
  if (experiment->exploration) DES_TRY(des_goal_check_names(experiment, names->list, names->seen.count));
  if (!experiment->check_names) return DES_OK;
  des_status status = experiment->check_names(names->list, names->seen.count, experiment->names_context);
  if (status == DES_OK) return DES_OK;
  return des_failure_set(&experiment->failure, experiment->allocator, status, "the host refused the model's results");
}

static des_status announce(des_experiment *experiment) {
  if (experiment->announced == 0) {
    result_names names = {0};
    des_status status = check_names(experiment, &names);
    des_names_free(experiment->allocator, &names.seen);
    des_free(experiment->allocator, names.list);
    DES_TRY(status);
  }
  for (size_t i = experiment->announced; experiment->warn && i < experiment->probed; i++) {
    const des_warnings *warnings = &experiment->findings[i].warnings;
    for (size_t w = 0; !experiment->findings[i].is_trial && w < warnings->count; w++)
      experiment->warn(&(des_warning){i, warnings->items[w].kind, warnings->items[w].text, true},
                       experiment->warn_context);
  }
  experiment->announced = experiment->probed;
  return DES_OK;
}

static des_status name_probes(des_experiment *experiment) {
  if (experiment->announced < experiment->probed) DES_TRY(announce(experiment));
  for (; experiment->probed < experiment->scenarios.count; experiment->probed++)
    if (!experiment->findings[experiment->probed].skips_probe)
      DES_TRY(des_round_add(experiment, experiment->probed, DES_JOB_PROBE,
                            experiment->findings[experiment->probed].first_replication, 1));
  return DES_OK;
}

const des_strategy des_probe_strategy = {.next_round = name_probes};
