#include "queueing/quantity.h"

#include <math.h>

#include "core/text.h"

des_status des_fail_draw(des_sim *sim, const char *what, double value, const des_distribution *distribution) {
  char source[128];
  des_distribution_describe(distribution, source, sizeof source);
  bool is_normal = strcmp(des_distribution_family(distribution), "normal") == 0;
  return des_fail(sim, DES_ERROR_ARGUMENT, "%s is %s (drawn from %s); %s", what, des_number(value).text, source,
                  is_normal ? "give the distribution min=0" : "use a distribution that is never negative");
}

des_status des_check_quantity(des_sim *sim, const char *what, const des_quantity *quantity) {
  if (quantity->distribution && des_stream_sim(des_distribution_stream(quantity->distribution)) != sim)
    return des_fail(sim, DES_ERROR_ARGUMENT, "%s is a distribution of another simulation", what);
  return des_is_constant(quantity) ? des_check_delay(sim, what, quantity->value) : DES_OK;
}

des_status des_check_count(des_sim *sim, const char *what, double count, double least, bool may_be_infinite) {
  if (count >= least && count == floor(count) && (count <= 0x1p53 || (may_be_infinite && isinf(count)))) return DES_OK;
  return des_fail(sim, DES_ERROR_ARGUMENT, "%s is %s; it must be a whole number, %s or more", what,
                  des_number(count).text, des_number(least).text);
}

bool des_is_fixed(const des_quantity *quantity) {
  return quantity->distribution ? des_distribution_variance(quantity->distribution) == 0 : !quantity->function;
}

static double greatest_listed(const des_distribution *distribution) {
  double greatest = -INFINITY;
  for (size_t i = 0; i < distribution->list.count; i++)
    if (!distribution->list.weights || distribution->list.weights[i] > 0)
      greatest = fmax(greatest, distribution->list.values[i]);
  return greatest;
}

double des_quantity_bound(const des_quantity *quantity, bool *is_reached) {
  const des_distribution *distribution = quantity->distribution;
  *is_reached = true;
  if (!distribution) return quantity->function ? INFINITY : quantity->value;
  const des_family *family = distribution->family;
  if (family->takes_lists && family->draws == DES_DRAWS_GIVEN_VALUES) return greatest_listed(distribution);
  if (des_is_fixed(quantity)) return des_distribution_mean(distribution);
  *is_reached = family->draws != DES_DRAWS_REALS;
  for (size_t i = 0; family->parameters[i]; i++) {
    bool is_bound = strcmp(family->parameters[i], "max") == 0 || strcmp(family->parameters[i], "n") == 0;
    if (is_bound && !isnan(distribution->given[i])) return distribution->given[i];
  }
  return family->draws == DES_DRAWS_BOOLEANS || strcmp(family->name, "beta") == 0 ? 1 : INFINITY;
}

void des_fault_in(const des_object *owner, des_status status) {
  des_fault(owner->sim, des_fail(owner->sim, status, "%s: %s", des_object_label(owner).text, owner->sim->message));
}

bool des_call_job_function(des_sim *sim, des_station_job_function function, const des_station_job *job, void *context,
                           double *value) {
  if (sim->fault != DES_OK) return false;
  sim->callbacks_open++;
  des_status status = function(sim, job, context, value);
  sim->callbacks_open--;
  if (status != DES_OK) des_fault(sim, status);
  return status == DES_OK;
}

double des_draw_quantity(des_sim *sim, const des_quantity *quantity, const des_station_job *job) {
  if (quantity->distribution) return des_sample(quantity->distribution);
  double value = quantity->value;
  return !quantity->function || des_call_job_function(sim, quantity->function, job, quantity->context, &value) ? value
                                                                                                               : NAN;
}

double des_draw_delay_slowly(const des_object *owner, const char *what, const des_quantity *quantity,
                             const des_station_job *job) {
  des_sim *sim = owner->sim;
  double delay = des_draw_quantity(sim, quantity, job);
  if (DES_LIKELY(delay >= 0)) return delay;
  des_fault_in(owner, quantity->distribution ? des_fail_draw(sim, what, delay, quantity->distribution)
                                             : des_fail_delay(sim, what, delay));
  return INFINITY;
}

double des_draw_end_slowly(const des_object *owner, const char *what, const des_quantity *quantity,
                           const des_station_job *job) {
  return des_from_now(owner->sim, des_draw_delay_slowly(owner, what, quantity, job));
}
