#include "stations/slips.h"

#include "core/text.h"
#include "stations/fork.h"
#include "stations/workshop.h"

/* A week's roster may well be run for a day, but hours taken for minutes are out by 60. */
enum { FAR_LONGER = 10 };

static void warn_at(des_sim *sim, const des_label *place, const char *text) {
  des_warn(sim, "%s%s%s", place->text, *place->text ? ": " : "", text);
}

static void warn_of_idle_preempt(des_station *station, const char *reason) {
  char text[DES_MESSAGE_SIZE] = "";
  des_append(text, sizeof text, "preempt never lets one job evict another at %s: %s",
             des_object_label(&station->object).text, reason);
  station->preempt_was_checked = true;
  warn_at(station->object.sim, &station->place, text);
}

static bool has_priorities(const des_station *station) {
  return station->rules_given & (1U << DES_JOB_PRIORITY | 1U << DES_ESCALATION_RULE);
}

void des_check_preemption(des_network *network) {
  for (des_station *station = network->first_station; station; station = station->next)
    if (station->preemption && !station->preempt_was_checked && station->queue_limit == 0 && has_priorities(station) &&
        !station->pushes_out)
      warn_of_idle_preempt(station, "with queue_limit = 0, a job that finds every server busy is lost or blocked, "
                                    "whatever its priority. Give it a waiting place, or push_out = true");
}

static void check_preemption_was_possible(des_station *station) {
  if (!station->preemption || station->preempt_was_checked || station->capacity.owner || station->has_lost_servers)
    return;
  if (!has_priorities(station))
    warn_of_idle_preempt(station, "all jobs have the same priority. Give it one, as in priority = { urgent = -1 }");
  else if (station->servers == INFINITY && !(des_design_of(station).features & DES_HAS_NEEDS))
    warn_of_idle_preempt(station, "its servers are unlimited");
}

static void warn_of_idle_option(const des_station *station, const char *option, const char *reason) {
  char text[DES_MESSAGE_SIZE] = "";
  des_append(text, sizeof text, "%s never acts at %s: %s", option, des_object_label(&station->object).text, reason);
  warn_at(station->object.sim, &station->place, text);
}

static void check_overflow_was_possible(const des_station *station) {
  if (station->overflows_given >> DES_RENEGED & 1 && !(station->rules_given >> DES_PATIENCE & 1))
    warn_of_idle_option(station, "the route on \"reneged\"", "it has no patience");
  if (station->overflows_given >> DES_BALKED & 1 && !(station->rules_given >> DES_BALK & 1))
    warn_of_idle_option(station, "the route on \"balked\"", "it has no balk. Jobs that find it full are \"lost\"");
  if (station->overflows_given >> DES_LOST & 1 && station->queue_limit == SIZE_MAX)
    warn_of_idle_option(station, "the route on \"lost\"", "it has no queue_limit");
  if (station->overflows_given >> DES_EVICTED & 1 && !station->preemption &&
      !(des_design_of(station).features & DES_HAS_NEEDS))
    warn_of_idle_option(station, "the route on \"preempted\"", "it has no preempt");
}

static void check_push_out_was_possible(const des_station *station) {
  const char *reason = station->queue_limit == SIZE_MAX                ? "it has no queue_limit"
                       : !has_priorities(station)                      ? "all jobs have the same priority"
                       : !station->queue_limit && !station->preemption ? "no job waits there, and it has no preempt"
                                                                       : NULL;
  if (station->pushes_out && reason) warn_of_idle_option(station, "push_out", reason);
}

static void check_reach(const des_station *station) {
  for (uint32_t i = 0; i < station->network->class_count; i++)
    if (station->treatments[i]->is_reached) return;
  char text[DES_MESSAGE_SIZE] = "";
  des_append(text, sizeof text, DES_UNREACHED "%s: no arrivals or route bring any there, and the model put none in",
             des_object_label(&station->object).text);
  warn_at(station->object.sim, &station->place, text);
}

void des_check_ended_run(des_sim *sim) {
  des_network *network = sim->network;
  if (!network || network->end_was_checked) return;
  network->end_was_checked = true;
  des_network_find_reach(network);
  for (des_station *station = network->first_station; station; station = station->next) {
    check_reach(station);
    if (station->workshop) des_check_parts_can_come(station);
    check_preemption_was_possible(station);
    check_overflow_was_possible(station);
    check_push_out_was_possible(station);
  }
}

void des_check_unstaffed(des_sim *sim) {
  if (!sim->network || !des_is_idle(sim)) return;
  for (des_station *station = sim->network->first_station; station; station = station->next)
    des_warn_if_unstaffed(&station->capacity, &station->object, des_station_count_stranded(&station->object));
  des_check_forks(sim->network, true);
}

/* The last entry is left out, as a huge one is a common way to say "from then on". */
void des_check_timetable(des_sim *sim, double duration) {
  des_timetable *timetable = &sim->longest_timetable;
  if (!(duration > 0 && timetable->last_start > FAR_LONGER * duration)) return;
  char text[DES_MESSAGE_SIZE] = "";
  des_append(text, sizeof text,
             "this timetable far outlasts the run: its last %s starts after %s, and the run ends at %s. Are both in "
             "the same unit of time?",
             timetable->entry, des_number(timetable->last_start).text, des_number(duration).text);
  timetable->last_start = 0;
  warn_at(sim, &timetable->place, text);
}
