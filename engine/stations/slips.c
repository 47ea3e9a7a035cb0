#include "stations/slips.h"

#include "core/text.h"
#include "stations/station.h"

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

static bool has_priorities(const des_station *station) { return station->rules_given >> DES_JOB_PRIORITY & 1; }

void des_check_preemption(des_network *network) {
  for (des_station *station = network->first_station; station; station = station->next)
    if (station->preemption && !station->preempt_was_checked && station->queue_limit == 0 && has_priorities(station))
      warn_of_idle_preempt(station, "with queue_limit = 0, a job that finds every server busy is lost or blocked, "
                                    "whatever its priority. Give it a waiting place");
}

static void check_preemption_was_possible(des_station *station) {
  if (!station->preemption || station->preempt_was_checked || station->capacity.owner || station->has_lost_servers)
    return;
  if (!has_priorities(station))
    warn_of_idle_preempt(station, "all jobs have the same priority. Give it one, as in priority = { urgent = -1 }");
  else if (station->servers == INFINITY)
    warn_of_idle_preempt(station, "its servers are unlimited");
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
    check_preemption_was_possible(station);
  }
}

void des_check_unstaffed(des_sim *sim) {
  if (!sim->network || !des_is_idle(sim)) return;
  for (des_station *station = sim->network->first_station; station; station = station->next)
    des_warn_if_unstaffed(&station->capacity, &station->object, des_station_count_stranded(&station->object));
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
