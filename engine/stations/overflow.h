/* Jobs between stations: those that a station has turned away, and those whose copies have ended.
 *
 * These arise in the midst of other moves, when stations are not at rest. So they stand in a line of the network's,
 * which is emptied before the event ends. Nothing recurses, however long a chain of such moves is. */
#ifndef DES_STATIONS_OVERFLOW_H
#define DES_STATIONS_OVERFLOW_H

#include "stations/station.h"

typedef struct des_transit {
  des_object object;
  des_line turned_away;    /* of jobs */
  des_line forked, joined; /* of forks: see fork.h */
  des_pool forks;
  uint64_t chains; /* how often a job has begun to overflow */
  bool fork_was_reported;
  struct {
    double time;
    uint64_t jobs_made, count, limit;
  } moves; /* since the clock last moved or a job last entered */
} des_transit;

/* Makes network->transit, if it is not there yet. */
des_status des_network_open_transit(des_network *network);

/* Has des_network_settle called before the event ends. */
static inline void des_ask_to_settle(des_network *network) { network->object.sim->attention |= DES_ATTEND_MOVES; }

/* Counts a move between stations. False after a fault, such as that they go on without end at one instant. */
bool des_count_move(des_network *network, const des_station *from);

void des_station_give_overflow(des_station *station, uint32_t job_class, des_station_job_end on, des_route *route);

/* NULL if none was given. */
des_route *des_overflow_route(const des_station *station, const des_treatment *treatment, des_station_job_end on);
void des_overflow_targets(const des_station *station, const des_treatment *treatment, des_target_visitor visit,
                          void *context);

/* For a job whose visit has ended unserved. False if it has no route, and so is to leave. */
bool des_overflow(des_station_job *job, des_station_job_end end);

/* Sends a job that holds no server, and is turned away where there is no room. If the route sends it nowhere, it leaves
 * as `end`. */
void des_send_from_outside(des_station_job *job, des_route *route, des_stream *stream, des_station_job_end end);

#endif
