/* A job that has forked waits in no station, while its copies go through the network as jobs do.
 *
 * A copy's `on_leave` marks it as one, and its `context` is its fork, so that other jobs carry nothing for this. A copy
 * or a joined job that waits for room stands in the full station's `blocked` line with no treatment. Its `station` is
 * the one whose server is held for it, or NULL. */
#ifndef DES_STATIONS_FORK_H
#define DES_STATIONS_FORK_H

#include "stations/overflow.h"

typedef struct des_fork {
  des_place place; /* in the transit's `forked`, and then its `joined` */
  des_station_job *job;
  des_route *route;
  des_stream *stream;
  const des_station *origin; /* NULL at a source */
  size_t copies;             /* that have not ended */
  bool is_stuck;             /* scratch for the search for deadlocks */
  size_t blocked;            /* copies for which the job still holds its server */
} des_fork;

/* Never called. */
des_status des_mark_of_copies(des_sim *sim, const des_station_job *job, des_station_job_end end, void *context);

static inline bool des_is_copy(const des_station_job *job) { return job->on_leave == des_mark_of_copies; }

/* The job that a copy was made from; NULL for one that is no copy. */
static inline des_station_job *des_parent_of(const des_station_job *job) {
  return des_is_copy(job) ? ((const des_fork *)job->context)->job : NULL;
}

/* The job that entered the network: this one, unless it is a copy. */
static inline const des_station_job *des_original_of(const des_station_job *job) {
  while (des_is_copy(job)) job = des_parent_of(job);
  return job;
}

/* The job's service has ended, and it still holds its server. False, with nothing done, if its route is no fork. */
bool des_fork_after_service(des_station *station, des_station_job *job, des_route *route);
void des_fork_from_outside(des_station_job *job, des_route *route, des_stream *stream);

/* For a blocked copy with a `station`: the fork whose job holds the server there. */
des_fork *des_fork_holding_for(const des_station_job *copy);

/* For one with no treatment that leaves a `blocked` line. Returns the job whose server that frees, if any. */
des_station_job *des_fork_let_in(des_station_job *job);

void des_copy_end(des_station_job *copy);
void des_fork_join(des_fork *fork);
void des_forks_free(des_transit *transit);

/* fork_checks.c. Warns once of a fork whose copies no route lets end; with `is_idle`, of any that has not joined. */
void des_check_forks(des_network *network, bool is_idle);

#endif
