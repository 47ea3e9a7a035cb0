/* How many units or servers there are over time, for resources and stations alike. */
#ifndef DES_QUEUEING_CAPACITY_H
#define DES_QUEUEING_CAPACITY_H

#include <math.h>

#include <desrun/engine/queueing.h>

#include "core/events.h"
#include "stats/gauge.h"

typedef struct des_capacity des_capacity;

typedef struct des_capacity_owner {
  void (*start_shift)(des_object *owner, double count);
  /* Whether changes of capacity alone can ever start or finish any work. It may err only towards true. */
  bool (*can_progress)(const des_object *owner);
  /* Warns of work that can never finish, and tells whether there was any. `is_idle` is des_is_idle. */
  bool (*warn_if_stranded)(const des_object *owner, bool is_idle);
  /* How many wait, with no end to their patience, for more than there will ever again be. */
  size_t (*count_stranded)(const des_object *owner);
} des_capacity_owner;

struct des_capacity {
  double count;
  /* The integral of max(count, busy) is kept as count plus overtime, so that the common case updates nothing. */
  des_gauge overtime, finite_count, unlimited;
  double broken;   /* on shift, but not in `count` */
  double relieved; /* at work past a handover, and so not in `count` */
  bool hands_over;
  des_gauge past_shift;  /* the overtime that breakdowns do not explain */
  struct des_rota *rota; /* NULL without shifts */

  /* Set by des_capacity_vary. */
  des_object *owner;
  const des_capacity_owner *calls;
  des_capacity *next_varying;
  bool was_warned_of, has_stranded; /* the second if the warning was des_warn_if_unstaffed's */
};

void des_capacity_set(des_capacity *capacity, double now, double count, double busy);

void des_capacity_set_overtime(des_capacity *capacity, double now, double busy);

/* After `busy` has fallen. */
DES_INLINE void des_capacity_freed(des_capacity *capacity, double now, double busy) {
  if (DES_UNLIKELY(capacity->overtime.value > 0)) des_capacity_set_overtime(capacity, now, busy);
}

void des_capacity_reset(des_capacity *capacity, double now);
des_status des_capacity_equip(des_capacity *capacity, const des_object *owner);
void des_capacity_free(des_capacity *capacity, const des_object *owner);

/* Reports the gauge's share of the capacity; 0 if that was ever without limit. */
void des_report_share(des_report *report, const char *measure, des_traits flags, const des_capacity *capacity,
                      const des_gauge *gauge);

/* Reports the time worked past the shifts, if there are any. */
void des_report_overtime(des_report *report, const des_capacity *capacity, bool can_happen);

/* Reports the count as a series, if it follows shifts that all have a limit. */
void des_report_shifts(des_report *report, const char *measure, const des_capacity *capacity);

des_status des_check_shifts(des_sim *sim, const des_shifts *shifts);
double des_most_of_shifts(const des_shifts *shifts);

/* Notes that shifts or breakdowns change it. Its owner must then last as long as the simulation. */
void des_capacity_vary(des_capacity *capacity, des_object *owner, const des_capacity_owner *calls);

/* Warns of work that shifts or breakdowns will never let finish, once for each owner. */
void des_warn_of_stranded_work(des_sim *sim);

/* Warns, unless the owner has been warned of, that `count` are stranded there, if that is above 0. */
void des_warn_if_unstaffed(des_capacity *capacity, const des_object *owner, size_t count);

/* Replaces any earlier shifts, and starts the first. */
des_status des_capacity_set_shifts(des_capacity *capacity, des_object *owner, const des_capacity_owner *calls,
                                   const des_shifts *shifts);

/* With shifts, the most and least that any brings and their average over time; without, `count`. */
double des_capacity_most(const des_capacity *capacity, double count);
double des_capacity_least(const des_capacity *capacity, double count);
double des_capacity_mean(const des_capacity *capacity, double count);

/* Whether those who wait there have been warned of as stranded, and still are. They are then not unfinished as well. */
static inline bool des_is_written_off(const des_capacity *capacity) {
  return capacity->has_stranded && des_capacity_most(capacity, capacity->count) == 0;
}

/* When an owner works, apart from its shifts: for at most `longest` at a time. If `period` is above 0, it works for
 * just that long, from `start` and again every `period`. */
typedef struct des_uptime {
  double longest, period, start;
} des_uptime;

#define DES_ALWAYS_UP ((des_uptime){.longest = INFINITY})

/* The longest unbroken time for which there will ever again be `units` or more: 0 if there never will, INFINITY if
 * no bound is known. `count` is the present number. */
double des_capacity_longest_spell(const des_capacity *capacity, double count, double units, des_uptime uptime);

/* When a shift next brings fewer than `units`; INFINITY if none does. */
double des_capacity_next_shortage(const des_capacity *capacity, double units);

/* When the shift next changes; INFINITY if it does not. */
double des_capacity_next_change(const des_capacity *capacity);

/* Times that differ by less than this share may differ only by rounding. */
#define DES_TIME_ROUNDING 1e-9

/* Whether work that takes `left` more, and that starts again after each break if `restarts`, can end in such spells. */
static inline bool des_fits_spells(double left, bool restarts, double spell) {
  return spell > 0 && left < INFINITY && (!restarts || left <= spell * (1 + DES_TIME_ROUNDING));
}

/* Warns that `work`, which takes `duration`, does not fit in the owner's spells. */
void des_warn_of_endless_work(const des_object *owner, const char *work, double duration, double spell);

#define DES_WHY_NO_PREEMPTIVE_HANDOVER "one lets the old shift finish its work, and the other stops it"

/* Whether another change of shift or of state is due at this instant. */
bool des_another_change_is_due(des_sim *sim);

/* For a change of shift or of state, which goes before all other events at its time. */
uint32_t des_event_follow_first(des_sim *sim, double time, const des_event_type *type, void *context);

#endif
