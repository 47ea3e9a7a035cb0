/* Waits and how they ended, for a queue, a resource, a station, the network, or one class of theirs. Each wait counts
 * for the whole run, and for the period in which it began. */
#ifndef DES_QUEUEING_METER_H
#define DES_QUEUEING_METER_H

#include <desrun/engine/stations.h>

#include "core/sim.h"
#include "stats/quantiles.h"

typedef struct des_counts_within {
  uint64_t started, reneged, served;
} des_counts_within;

typedef struct des_outcomes {
  double total_wait, total_residence; /* of those that started, and of those served */
  uint64_t started, served;
  uint64_t delayed;               /* of those that started */
  uint64_t lost, balked, reneged; /* `lost` includes `balked` */
  uint64_t preempted;             /* of those that started: sent elsewhere for a better job */
  double total_wait_in_vain;      /* of those that reneged or were pushed out */
  uint64_t departures;            /* kept for periods only, where it goes by when the job left */
  des_sketch waits, residences;   /* kept only for quantiles */
  des_counts_within *within;      /* for each of the object's limits */
  uint64_t remaining;             /* scratch for reports, as are the next two */
  des_unfinished unfinished_waits, unfinished_stays;
} des_outcomes;

/* A zeroed one is plain: it keeps only the sums and counts of the whole run. */
typedef struct des_meter {
  des_outcomes whole;
  const des_object *object; /* NULL while it is plain */
  const des_quantiles *quantiles;
  des_outcomes *periods;
  size_t period_count, within_count;
  bool serves_by_period; /* whether any result needs to know who was served in which */
} des_meter;

/* For an object's `equip`. `quantiles` may be NULL. */
des_status des_meter_equip(des_meter *meter, const des_object *object, const des_quantiles *quantiles);
void des_meter_reset(des_meter *meter);
void des_meter_free(des_meter *meter);

/* Times that differ by less than this share of the clock are taken as equal, so that with fixed times such as 0.1 the
 * clock's rounding neither makes a wait nor takes one past a limit. */
#define DES_CLOCK_ROUNDING 1e-13

DES_INLINE void des_outcomes_start(des_outcomes *outcomes, double since, double now) {
  outcomes->total_wait += now - since;
  outcomes->started++;
  outcomes->delayed += now - since > now * DES_CLOCK_ROUNDING;
}

DES_INLINE void des_outcomes_serve(des_outcomes *outcomes, double since, double now) {
  outcomes->total_residence += now - since;
  outcomes->served++;
}

/* Each notes what has now become of one who came at `since`. Lack of memory is a fault. */
void des_meter_start_slowly(des_meter *meter, double since, double now);
void des_meter_serve_slowly(des_meter *meter, double since, double now);
void des_meter_undo_start(des_meter *meter, double since, double now); /* one of this very instant */
void des_meter_turn_away(des_meter *meter, double since, double now, des_station_job_end end);

DES_INLINE void des_meter_start(des_meter *meter, double since, double now) {
  if (DES_UNLIKELY(meter->object))
    des_meter_start_slowly(meter, since, now);
  else
    des_outcomes_start(&meter->whole, since, now);
}

DES_INLINE void des_meter_serve(des_meter *meter, double since, double now) {
  if (DES_UNLIKELY(meter->object))
    des_meter_serve_slowly(meter, since, now);
  else
    des_outcomes_serve(&meter->whole, since, now);
}

/* A report on the whole run, if it wants values, first counts those still inside. Those on periods reuse that count. */
typedef enum des_standing { DES_IS_WAITING, DES_HAS_STARTED, DES_IS_WRITTEN_OFF } des_standing;
void des_meter_begin_count(const des_meter *meter);
void des_meter_count_inside(const des_meter *meter, double since, double now, des_standing standing);

/* Those of the whole run or of one period, whichever the report is about. */
const des_outcomes *des_reported_outcomes(const des_report *report, const des_meter *meter);

/* What can befall those who come. */
enum { DES_MAY_BE_LOST = 1, DES_MAY_BALK = 2, DES_MAY_RENEGE = 4, DES_MAY_BE_BLOCKED = 8, DES_MAY_WAIT = 16 };

void des_report_throughput(des_report *report, const des_meter *meter, des_traits flags);

/* `wait` or `residence`, with its quantiles. */
void des_report_wait(des_report *report, const des_meter *meter, const des_quantiles *quantiles);
void des_report_residence(des_report *report, const des_meter *meter, const des_quantiles *quantiles);

/* A count of losses or the like. */
void des_report_incidents(des_report *report, const char *measure, uint64_t count, bool can_happen);

/* `wait_probability` and the other shares of arrivals, and `time_in_line`. */
void des_report_arrivals(des_report *report, const des_meter *meter, unsigned possible);

void des_report_remaining(des_report *report, const des_meter *meter);

#endif
