/* Resources that stations share with each other and with requests; batches, assembly, changeovers and wear.
 *
 * A station's part of this is declared while the station is empty. Features that cannot work together are refused. */
#ifndef DESRUN_ENGINE_STAFF_H
#define DESRUN_ENGINE_STAFF_H

#include <desrun/engine/stations.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DES_MOST_NEEDS 16         /* in one list */
#define DES_MOST_ALTERNATIVES 256 /* of all the needs in one list */

/* So many units of a resource. Work done with them goes `speed` times as fast. 0 stands for 1 in both. */
typedef struct des_units {
  des_resource *resource;
  double amount, speed;
} des_units;

/* It is met by the first of these that is free. */
typedef struct des_need {
  const des_units *any;
  size_t count;
} des_need;

/* Like des_resource_acquire, for all the needs at once. Nothing is held while it waits. If one part is preempted, all
 * go back. */
DES_API des_status des_acquire_all(des_sim *sim, const des_need *needs, size_t count, const des_wait *wait,
                                   des_request **request);

/* How many units of the resource a request holds, and the product of the speeds of all that it holds. */
DES_API double des_request_units(const des_request *request, const des_resource *resource);
DES_API double des_request_speed(const des_request *request);

typedef enum des_tenure {
  DES_NEEDS, /* held during service */
  DES_TAKES, /* taken when service starts, and kept until freed or until the job leaves the network */
  DES_FREES  /* given back when service ends; an amount of 0 means all that the job has */
} des_tenure;

/* Replaces that list for the class. The station keeps its number of servers. */
DES_API des_status des_station_set_needs(des_station *station, des_tenure tenure, const char *job_class,
                                         const des_need *needs, size_t count);

/* A server takes up to `size` jobs for one service time, once there are `least` or the first has waited `wait`, which
 * may be INFINITY. */
DES_API des_status des_station_set_batch(des_station *station, size_t size, size_t least, double wait);

typedef struct des_part {
  const char *job_class;
  size_t count;
} des_part;

/* Service starts when all the parts are there. The one that entered first leaves, as `product` unless that is NULL.
 * The others end there: only their own `on_leave` hears of it. */
DES_API des_status des_station_set_assembly(des_station *station, const des_part *parts, size_t count,
                                            const char *product);

/* The time that a server spends between jobs of two different classes. NULL stands for any class; a rule that names
 * `from` goes before one that names only `to`. */
DES_API des_status des_station_set_changeover(des_station *station, const char *from, const char *to,
                                              const des_quantity *time);

enum {
  DES_WEARS_WHEN_BUSY = 1, /* `up` counts only time spent working */
  DES_EACH_SERVER = 2      /* servers fail one by one */
};

/* des_station_set_breakdowns, with any of those flags. A repair waits for the `crew`, if `crew_count` is not 0. */
DES_API des_status des_station_set_breakdowns_with(des_station *station, const des_quantity *up,
                                                   const des_quantity *down, unsigned flags, const des_need *crew,
                                                   size_t crew_count);

/* From now on each new shift starts in full, while those at work finish in overtime. */
DES_API des_status des_station_set_handover(des_station *station);
DES_API des_status des_resource_set_handover(des_resource *resource);

#ifdef __cplusplus
}
#endif
#endif
