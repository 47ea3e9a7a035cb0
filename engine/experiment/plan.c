/* From a request to a plan: the defaults, and which options go together. */
#include "experiment/plan.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "core/compiler.h"
#include "core/text.h"
#include "core/units.h"

/* Stopping on the spread of few replications costs coverage: about two points from 10, and one from 20. */
#define FEWEST_FOR_PRECISION 20
/* Before a decision rules any scenario out. */
#define FEWEST_TO_COMPARE 10

static des_status refuse(char *message, const char *format, ...) DES_PRINTF(2, 3);
static des_status refuse(char *message, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, DES_MESSAGE_SIZE, format, arguments);
  va_end(arguments);
  return DES_ERROR_ARGUMENT;
}

des_status des_plan_take_options(des_plan *plan, const des_experiment_options *options,
                                 char message[DES_MESSAGE_SIZE]) {
  if (options->auto_warmup && options->has_warmup)
    return refuse(message, "the warm-up cannot be both given and automatic");
  if (options->has_warmup && isnan(options->warmup))
    return refuse(message, "the warm-up must be a time of 0 or more, but is NaN");
  if (options->duration != 0) plan->duration_text = NULL;
  if (options->has_warmup || options->auto_warmup) plan->warmup_text = NULL;
  if (options->replications) DES_PLAN_GIVE(plan, replications, options->replications);
  if (options->replication) DES_PLAN_GIVE(plan, replication, options->replication);
  if (options->batches) DES_PLAN_GIVE(plan, batches, options->batches);
  if (options->duration != 0) DES_PLAN_GIVE(plan, duration, options->duration);
  if (options->has_warmup) DES_PLAN_GIVE(plan, warmup, options->warmup);
  if (options->auto_warmup) DES_PLAN_GIVE(plan, warmup, NAN);
  if (options->has_seed) DES_PLAN_GIVE(plan, seed, options->seed);
  if (options->confidence != 0) DES_PLAN_GIVE(plan, confidence, options->confidence);
  if (options->precision != 0) DES_PLAN_GIVE(plan, precision, options->precision);
  if (options->precision != 0) DES_PLAN_GIVE(plan, relative_precision, options->relative_precision);
  if (options->precision_on) DES_PLAN_GIVE(plan, precision_on, options->precision_on);
  if (options->max_replications) DES_PLAN_GIVE(plan, max_replications, options->max_replications);
  if (options->compare) DES_PLAN_GIVE(plan, compare, true);
  if (options->keep_values) DES_PLAN_GIVE(plan, keep_values, true);
  return DES_OK;
}

static des_status convert_time(const des_unit *unit, const char **text, double *time, const char *what, char *message) {
  char fault[DES_MESSAGE_SIZE];
  if (*text && des_time_in(unit, *text, time, fault) != DES_OK) return refuse(message, "%s %s", what, fault);
  *text = NULL;
  return DES_OK;
}

static void fill_in(des_plan *plan, const des_plan *declared) {
  if (!DES_PLAN_GIVES(plan, seed)) plan->seed = declared->seed;
  if (!DES_PLAN_GIVES(plan, duration)) plan->duration = declared->duration;
  if (!DES_PLAN_GIVES(plan, warmup)) plan->warmup = declared->warmup;
  if (!DES_PLAN_GIVES(plan, terminating)) plan->terminating = declared->terminating;
  if (!DES_PLAN_GIVES(plan, drain)) plan->drain = declared->drain && isfinite(plan->duration);
  if (!DES_PLAN_GIVES(plan, confidence)) plan->confidence = 0.95;
  if (!DES_PLAN_GIVES(plan, replications))
    plan->replications = plan->replication || plan->batches ? 1 : declared->replications;
}

static des_status check_times(const des_plan *plan, char *message) {
  if (!(plan->duration > 0))
    return refuse(message, "the duration must be above 0, but is %s", des_number(plan->duration).text);
  if (isinf(plan->duration) && (des_plan_chooses_warmup(plan) || plan->batches))
    return refuse(message, "%s a duration, and the model has none; give it one",
                  plan->batches ? "batches need" : "an automatic warm-up needs");
  if (plan->drain && isinf(plan->duration))
    return refuse(message, "draining starts at the duration, and the model has none; give it one");
  if (plan->warmup < 0 || isinf(plan->warmup))
    return refuse(message, "the warm-up must be a time of 0 or more, but is %s", des_number(plan->warmup).text);
  if (plan->warmup >= plan->duration)
    return refuse(message, "%s warm-up of %s must be less than the duration of %s, which includes it",
                  DES_PLAN_GIVES(plan, warmup) ? "the" : "the model's", des_number(plan->warmup).text,
                  des_number(plan->duration).text);
  return DES_OK;
}

static des_status check_batches(const des_plan *plan, char *message) {
  if (!plan->batches) return DES_OK;
  if (plan->batches < 2 || plan->batches > DES_MAX_BATCHES)
    return refuse(message, "the number of batches must be from 2 to %d, but is %" PRIu64, DES_MAX_BATCHES,
                  plan->batches);
  if (plan->drain) return refuse(message, "batches come from one long run, so they cannot go with drain");
  if (plan->replications > 1 || plan->precision != 0)
    return refuse(message, "batches come from one long run, so they cannot go with %s",
                  plan->precision != 0 ? "a precision" : "several replications");
  return DES_OK;
}

static des_status settle_precision(des_plan *plan, char *message) {
  if (plan->precision == 0) {
    if (!plan->precision_on && !plan->max_replications) return DES_OK;
    return refuse(message, "%s needs a precision to go with it",
                  plan->precision_on ? "a result to judge on" : "a cap on replications");
  }
  if (!(plan->precision > 0) || isinf(plan->precision))
    return refuse(message, "the precision must be above 0, but is %s", des_number(plan->precision).text);
  if (!plan->precision_on) return refuse(message, "a precision needs a result to judge it on");
  if (plan->replication) return refuse(message, "a precision cannot go with a single replication");
  uint64_t *cap = &plan->max_replications, *first = &plan->replications;
  uint64_t least_cap = DES_PLAN_GIVES(plan, replications) && *first > 2 ? *first : 2;
  if (*cap && (*cap < least_cap || *cap > DES_MAX_REPLICATIONS))
    return refuse(message, "the cap on replications must be from %" PRIu64 " to %d, but is %" PRIu64, least_cap,
                  DES_MAX_REPLICATIONS, *cap);
  if (*first < FEWEST_FOR_PRECISION) *first = FEWEST_FOR_PRECISION;
  if (!*cap) *cap = *first > DES_DEFAULT_MAX_REPLICATIONS ? *first : DES_DEFAULT_MAX_REPLICATIONS;
  if (*first > *cap) *first = *cap;
  return DES_OK;
}

static des_status settle_decision(des_plan *plan, char *message) {
  const char *needless = *plan->targets ? "a constraint" : plan->tolerance > 0 ? "a tolerance" : NULL;
  if (needless && !des_plan_objective(plan))
    return refuse(message, "%s needs a result to minimize or maximize", needless);
  if (!des_plan_explores(plan))
    return plan->budget ? refuse(message, "a budget needs a result to minimize, maximize or find the sensitivity of")
                        : DES_OK;
  if (!!plan->minimize + !!plan->maximize + !!plan->sensitivity > 1)
    return refuse(message, "give only one of minimize, maximize and sensitivity");
  const char *other = plan->precision != 0 ? "a precision"
                      : plan->batches      ? "batches"
                      : plan->replication  ? "a single replication"
                      : plan->compare      ? "a comparison with the first scenario"
                                           : NULL;
  if (other)
    return refuse(message, "%s chooses its own replications, so it cannot go with %s",
                  plan->sensitivity ? "a study of sensitivity" : "a decision", other);
  if (plan->input_uncertainty)
    return refuse(message, "input uncertainty cannot go with %s; run the scenarios of interest again with it",
                  plan->sensitivity ? "a study of sensitivity" : "a decision");
  if (plan->budget > DES_MAX_REPLICATIONS)
    return refuse(message, "the budget may be at most %d replications", DES_MAX_REPLICATIONS);
  if (plan->sensitivity && DES_PLAN_GIVES(plan, replications))
    return refuse(message, "a study of sensitivity chooses its own replications; give it a budget instead");
  if (!DES_PLAN_GIVES(plan, replications) || plan->replications < FEWEST_TO_COMPARE)
    plan->replications = FEWEST_TO_COMPARE;
  if (plan->tolerance == 0 && !plan->sensitivity) {
    plan->tolerance = 0.01;
    plan->relative_tolerance = true;
  }
  return DES_OK;
}

static des_status check_replications(const des_plan *plan, size_t scenarios, char *message) {
  if (plan->replication && plan->replications > 1)
    return refuse(message, "a single replication cannot go with several replications");
  if (plan->replications > DES_MAX_REPLICATIONS / scenarios)
    return refuse(message, "%" PRIu64 " replications of %zu scenario%s pass the limit of %d in all", plan->replications,
                  scenarios, scenarios == 1 ? "" : "s", DES_MAX_REPLICATIONS);
  return DES_OK;
}

des_status des_plan_resolve(des_plan *plan, const des_plan *declared, size_t scenarios,
                            char message[DES_MESSAGE_SIZE]) {
  plan->unit = declared->unit;
  DES_TRY(convert_time(plan->unit, &plan->duration_text, &plan->duration, "the duration (--duration)", message));
  DES_TRY(convert_time(plan->unit, &plan->warmup_text, &plan->warmup, "the warm-up (--warmup)", message));
  fill_in(plan, declared);
  if (!(plan->confidence > 0 && plan->confidence < 1))
    return refuse(message, "the confidence must be between 0 and 1, such as 0.95, but is %s",
                  des_number(plan->confidence).text);
  if (plan->legacy && !plan->unpooled)
    return refuse(message, "release 0.1.0 stored too little to pool this study; run its command again");
  DES_TRY(settle_decision(plan, message));
  if (plan->compare && scenarios < 2)
    return refuse(message, "there is only one scenario, and so nothing to compare; give a parameter several values");
  DES_TRY(check_times(plan, message));
  DES_TRY(check_batches(plan, message));
  DES_TRY(settle_precision(plan, message));
  return check_replications(plan, scenarios, message);
}
