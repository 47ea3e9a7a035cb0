/* Finds families, checks parameters against them, and describes the result.
 *
 * A family is a table: its parameters' names and domains, and which sets of them go together. Making a distribution
 * puts the caller's parameters in the family's order and checks each alone. The family's `prepare` then checks how they
 * relate and picks a sampler, so that a draw checks nothing and cannot fail. */
#include <string.h>

#include "core/sim.h"
#include "core/text.h"
#include "random/composite.h"
#include "random/families.h"

static const des_family *const families[] = {
    &des_exponential_family,      &des_uniform_family,    &des_integer_family,   &des_normal_family,
    &des_lognormal_family,        &des_triangular_family, &des_gamma_family,     &des_erlang_family,
    &des_weibull_family,          &des_beta_family,       &des_pert_family,      &des_pareto_family,
    &des_hyperexponential_family, &des_poisson_family,    &des_binomial_family,  &des_geometric_family,
    &des_bernoulli_family,        &des_discrete_family,   &des_empirical_family, &des_sequence_family,
    &des_constant_family};

const des_family *des_family_named(const char *name) {
  for (size_t i = 0; i < DES_COUNT(families); i++)
    if (families[i]->name[0] == name[0] && strcmp(families[i]->name, name) == 0) return families[i];
  return NULL;
}

/* NULL if the value is in the domain; otherwise what it should have been. */
static const char *expected_instead(double value, des_domain domain) {
  bool finite = isfinite(value);
  switch (domain) {
  case DES_ANY: return isnan(value) ? "a number" : NULL;
  case DES_FINITE: return finite ? NULL : "a finite number";
  case DES_POSITIVE: return finite && value > 0 ? NULL : "positive and finite";
  case DES_NOT_NEGATIVE: return finite && value >= 0 ? NULL : "finite and not negative";
  case DES_PROBABILITY: return value >= 0 && value <= 1 ? NULL : "from 0 to 1";
  default: break;
  }
  if (value != floor(value)) return "a whole number";
  if (fabs(value) >= 0x1p53) return "smaller than 2^53 in size";
  if (domain == DES_WHOLE_FROM_0 && value < 0) return "at least 0";
  return domain == DES_WHOLE_FROM_1 && value < 1 ? "at least 1" : NULL;
}

des_status des_refuse_parameter(const des_distribution *distribution, size_t parameter, const char *expected) {
  return des_fail(des_stream_sim(distribution->stream), DES_ERROR_ARGUMENT, "%s must be %s, but is %s",
                  distribution->family->parameters[parameter], expected,
                  des_number(distribution->given[parameter]).text);
}

des_status des_check_order(const des_distribution *distribution, size_t lower, size_t upper) {
  double low = distribution->given[lower], high = distribution->given[upper];
  const char *fault = NULL;
  if (isfinite(low) && isfinite(high) && isinf(high - low)) fault = "is too far from";
  if (low > high) fault = "must not be above";
  if (!fault) return DES_OK;
  const char *const *names = distribution->family->parameters;
  return des_fail(des_stream_sim(distribution->stream), DES_ERROR_ARGUMENT, "%s (%s) %s %s (%s)", names[lower],
                  des_number(low).text, fault, names[upper], des_number(high).text);
}

des_status des_check_list(des_sim *sim, const des_parameter *list, des_domain domain) {
  if (!list->values || list->count == 0)
    return des_fail(sim, DES_ERROR_ARGUMENT, "%s must be a list that is not empty", list->name);
  for (size_t i = 0; i < list->count; i++) {
    const char *expected = expected_instead(list->values[i], domain);
    if (expected)
      return des_fail(sim, DES_ERROR_ARGUMENT, "entry %zu of %s must be %s, but is %s", i + 1, list->name, expected,
                      des_number(list->values[i]).text);
  }
  return DES_OK;
}

static des_status check_form(des_sim *sim, const des_family *family, unsigned given) {
  unsigned missing = 0;
  for (size_t i = 0; i < DES_COUNT(family->forms) && family->forms[i]; i++) {
    if (family->forms[i] == given) return DES_OK;
    if (!missing && (family->forms[i] & given) == given) missing = family->forms[i] & ~given;
  }
  for (size_t i = 0; i < DES_MAX_PARAMETERS; i++)
    if (missing >> i & 1)
      return des_fail(sim, DES_ERROR_ARGUMENT, "%s is missing; give %s", family->parameters[i], family->usage);
  return des_fail(sim, DES_ERROR_ARGUMENT, "these parameters do not go together; give %s", family->usage);
}

static des_status refuse_name(des_sim *sim, const des_family *family, const char *name) {
  const char *conversion = des_parameter_conversion(family->name, name),
             *meant = des_misspelt(name, family->parameters);
  if (conversion) return des_fail(sim, DES_ERROR_ARGUMENT, "unknown parameter \"%s\"; %s", name, conversion);
  if (meant) return des_fail(sim, DES_ERROR_ARGUMENT, "unknown parameter \"%s\"; did you mean \"%s\"?", name, meant);
  return des_fail(sim, DES_ERROR_ARGUMENT, "unknown parameter \"%s\"; give %s", name, family->usage);
}

/* Puts the parameters in the family's order. */
static des_status arrange(des_sim *sim, const des_family *family, const des_parameter *parameters, size_t count,
                          const des_parameter **arranged) {
  unsigned given = 0;
  for (size_t i = 0; i < count; i++) {
    const char *name = parameters[i].name ? parameters[i].name : "";
    size_t at = 0;
    while (family->parameters[at] && strcmp(family->parameters[at], name) != 0) at++;
    if (!family->parameters[at]) return refuse_name(sim, family, name);
    if (arranged[at]) return des_fail(sim, DES_ERROR_ARGUMENT, "%s is given twice", name);
    arranged[at] = &parameters[i];
    given |= 1U << at;
  }
  return check_form(sim, family, given);
}

static des_status take_parameter(des_distribution *distribution, size_t at, const des_parameter *parameter) {
  des_sim *sim = des_stream_sim(distribution->stream);
  des_domain domain = distribution->family->domains[at];
  if (distribution->family->takes_lists) return des_check_list(sim, parameter, domain);
  if (parameter->values) return des_fail(sim, DES_ERROR_ARGUMENT, "%s must be a number, not a list", parameter->name);
  distribution->given[at] = parameter->value;
  const char *expected = expected_instead(parameter->value, domain);
  return expected ? des_refuse_parameter(distribution, at, expected) : DES_OK;
}

/* The lists follow the struct: the values, the weights, and room for the weights' running sums. */
static des_status copy_lists(des_distribution *distribution, const des_parameter *values,
                             const des_parameter *weights) {
  size_t count = values->count;
  if (weights && weights->count != count)
    return des_fail(des_stream_sim(distribution->stream), DES_ERROR_ARGUMENT,
                    "%s and weights must be equally long, but have %zu and %zu entries", values->name, count,
                    weights->count);
  double *room = (double *)(distribution + 1);
  distribution->list.count = count;
  distribution->list.values = memcpy(room, values->values, count * sizeof *room);
  if (weights) {
    distribution->list.weights = memcpy(room + count, weights->values, count * sizeof *room);
    distribution->list.cumulative = room + 2 * count;
  }
  return DES_OK;
}

size_t des_distribution_size(const des_parameter *parameters, size_t count) {
  size_t lists = 0, longest = 0;
  for (size_t i = 0; i < count; i++) {
    if (!parameters[i].values) continue;
    lists++;
    if (parameters[i].count > longest) longest = parameters[i].count;
  }
  return sizeof(des_distribution) + (lists > 1 ? 3 : 1) * longest * sizeof(double);
}

/* A skewness above about 7, at which the means of ordinary runs are still far from normal. */
static bool has_heavy_tail(const des_distribution *d) {
  if (d->family == &des_lognormal_family) return d->lognormal.sigma > 1.1;
  if (d->family == &des_weibull_family) return d->given[0] < 0.48;
  return d->family == &des_pareto_family && d->given[0] < 4.3;
}

des_status des_distribution_init(des_distribution *distribution, des_stream *stream, const des_family *family,
                                 const des_parameter *parameters, size_t count) {
  const des_parameter *arranged[DES_MAX_PARAMETERS] = {0};
  DES_TRY(arrange(des_stream_sim(stream), family, parameters, count, arranged));
  memset(distribution, 0, sizeof *distribution);
  distribution->stream = stream;
  distribution->family = family;
  for (size_t at = 0; at < DES_MAX_PARAMETERS; at++) {
    if (arranged[at])
      DES_TRY(take_parameter(distribution, at, arranged[at]));
    else
      distribution->given[at] = NAN;
  }
  if (family->takes_lists && arranged[0]) DES_TRY(copy_lists(distribution, arranged[0], arranged[1]));
  DES_TRY(family->prepare(distribution));
  assert((distribution->exponential_mean > 0) != (distribution->sample != NULL));
  assert(!isnan(distribution->least));
  if ((distribution->has_heavy_tail = has_heavy_tail(distribution))) {
    des_stream_sim(stream)->heavy_tail = family->name;
    des_stream_sim(stream)->heavy_tails++;
  }
  return DES_OK;
}

des_status des_own_distribution(des_sim *sim, size_t size, des_owned_distribution **owned) {
  static const des_object_kind kind = {.noun = "distribution"};
  return des_object_new(sim, &kind, NULL, offsetof(des_owned_distribution, distribution) + size, owned);
}

des_status des_hand_over_distribution(des_owned_distribution *owned, des_status status, des_distribution **made) {
  if (status == DES_OK)
    *made = &owned->distribution;
  else
    des_object_undo(&owned->object);
  return status;
}

des_status des_distribution_new(des_stream *stream, const char *family, const des_parameter *parameters, size_t count,
                                des_distribution **distribution) {
  des_sim *sim = des_stream_sim(stream);
  des_speller speller = {.word = family ? family : ""};
  const des_family *found = des_family_named(speller.word);
  if (!found) {
    for (size_t i = 0; i < DES_COUNT(families); i++) des_speller_offer(&speller, families[i]->name);
    return des_fail(sim, DES_ERROR_ARGUMENT, "unknown distribution \"%s\"; did you mean \"%s\"?", speller.word,
                    speller.nearest);
  }
  des_owned_distribution *owned;
  DES_TRY(des_own_distribution(sim, des_distribution_size(parameters, count), &owned));
  des_status status = des_distribution_init(&owned->distribution, stream, found, parameters, count);
  return des_hand_over_distribution(owned, status, distribution);
}

double des_draw(des_distribution *distribution) { return des_sample(distribution); }

double des_distribution_mean(const des_distribution *distribution) {
  return distribution->family->moments(distribution).mean;
}

double des_distribution_variance(const des_distribution *distribution) {
  return distribution->family->moments(distribution).variance;
}

static void describe_list(const double *list, size_t count, char *text, size_t size) {
  const size_t shown = 4;
  for (size_t i = 0; i < count && i < shown; i++)
    des_append(text, size, "%s%s", i ? ", " : "{", des_number(list[i]).text);
  des_append(text, size, "%s}", count > shown ? ", ..." : "");
}

void des_distribution_describe(const des_distribution *distribution, char *text, size_t size) {
  if (size == 0) return;
  const des_family *family = distribution->family;
  text[0] = '\0';
  if (distribution->parts) {
    des_composite_describe(distribution, text, size);
    return;
  }
  des_append(text, size, "%s{", family->name);
  const char *separator = "";
  for (size_t at = 0; family->parameters[at]; at++) {
    if (!des_given(distribution, at)) continue;
    des_append(text, size, "%s%s=", separator, family->parameters[at]);
    separator = ", ";
    if (family->takes_lists)
      describe_list(at ? distribution->list.weights : distribution->list.values, distribution->list.count, text, size);
    else
      des_append(text, size, "%s", des_number(distribution->given[at]).text);
  }
  des_append(text, size, "}");
}
