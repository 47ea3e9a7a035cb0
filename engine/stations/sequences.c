/* Warns of a sequence that has slipped. Its nth value goes to the nth job that draws from it, which is the nth to
 * arrive only if none before it was lost or overtaken. */
#include "queueing/quantity.h"
#include "stations/station.h"

static const des_distribution *sequence_of(const des_treatment *treatment, int rule) {
  const des_distribution *distribution = treatment->rules[rule].distribution;
  return distribution && distribution->goes_in_turn ? distribution : NULL;
}

/* Whether jobs that draw their service from `sequence`, or any jobs if that is NULL, were lost or could overtake. */
static bool has_disturbed(const des_station *station, const des_distribution *sequence) {
  bool reorders = station->discipline == DES_LIFO || station->discipline == DES_RANDOM;
  const des_quantity *first = NULL;
  uint64_t gone_by_class = 0, gone = 0;
  for (uint32_t i = station->network->class_count; i-- > 0;) {
    const des_treatment *treatment = station->treatments[i];
    const des_flow *flow = i ? &treatment->flow : &station->flow;
    uint64_t own = flow->meter.whole.lost + flow->meter.whole.reneged - (i ? 0 : gone_by_class);
    gone_by_class += own;
    if (sequence && sequence_of(treatment, DES_SERVICE) != sequence) continue;
    const des_quantity *priority = &treatment->rules[DES_JOB_PRIORITY];
    if (!first) first = priority;
    reorders |= !des_is_constant(priority) || priority->value != first->value;
    gone += own;
  }
  return gone > 0 || (reorders && station->flow.meter.whole.total_wait > 0);
}

static void note_target(des_target target, void *sought) {
  if (*(const des_station **)sought == target.station) *(const des_station **)sought = NULL;
}

static bool leads_to(const des_station *from, const des_station *to) {
  for (uint32_t i = 0; i < from->network->class_count && to; i++)
    des_treatment_targets(from, from->treatments[i], note_target, (void *)&to);
  return !to;
}

static bool is_fed_out_of_order(const des_station *station) {
  for (const des_station *from = station->network->first_station; from; from = from->next) {
    bool overtakes = from->flow.serving.max > 1 && !des_is_fixed(&from->treatments[0]->rules[DES_SERVICE]);
    if (from != station && leads_to(from, station) && (overtakes || has_disturbed(from, NULL))) return true;
  }
  return false;
}

/* The rule whose sequence has slipped, or NULL. Patience is drawn only for those who wait. */
static const char *slipped_rule(const des_station *station) {
  for (uint32_t i = 0; i < station->network->class_count; i++) {
    const des_treatment *treatment = station->treatments[i];
    const des_distribution *service = sequence_of(treatment, DES_SERVICE);
    if (service && (has_disturbed(station, service) || is_fed_out_of_order(station)) &&
        !des_is_fixed(&treatment->rules[DES_SERVICE]))
      return "service";
    if (sequence_of(treatment, DES_PATIENCE) && station->flow.waiting.max > 0 &&
        !des_is_fixed(&treatment->rules[DES_PATIENCE]))
      return "patience";
  }
  return NULL;
}

void des_network_check_sequences(des_network *network) {
  for (const des_station *station = network->first_station; station && !network->slip_was_reported;
       station = station->next) {
    const char *rule = slipped_rule(station);
    if (!rule) continue;
    network->slip_was_reported = true;
    des_warn(network->object.sim,
             "%s takes its %s from a sequence, but jobs do not draw from it in the order in which they arrived, so the "
             "nth value does not go to the nth arrival. To replay a log, give arrivals with = { %s = list }, and the "
             "station %s = des.field \"%s\"",
             des_object_label(&station->object).text, rule, rule, rule, rule);
  }
}
