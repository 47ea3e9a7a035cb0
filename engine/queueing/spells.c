/* Looks ahead at a capacity, to tell whether work can ever finish. A spell is an unbroken time with at least so many
 * units. Work that resumes needs any spell at all, and work that restarts needs one as long as itself. Where the
 * future is not known the answer is too long, never too short, so no run is ended that could have gone on. */
#include "core/text.h"
#include "queueing/rota.h"

/* Euclid's algorithm: the longest time that goes a whole number of times into both, rounding aside. */
static double common_measure(double a, double b) {
  double negligible = 1e-12 * fmax(a, b);
  while (b > negligible) {
    double rest = fabs(remainder(a, b));
    a = b;
    b = rest;
  }
  return a;
}

/* The most of a recurring spell of shifts that one up time ever covers. If both recur exactly, the up times start
 * only at certain offsets from the spell, and the best is the nearest on one side or the other. */
static double best_overlap(const des_rota *rota, double start, double length, des_uptime uptime) {
  if (uptime.period == 0) return fmin(length, uptime.longest);
  double step = common_measure(des_cycle_length(rota), uptime.period), late = fmod(uptime.start - start, step);
  if (late < 0) late += step;
  double overlap = fmax(fmin(length - late, uptime.longest), fmin(length, uptime.longest - (step - late)));
  return overlap > DES_TIME_ROUNDING * fmin(length, uptime.longest) ? overlap : 0;
}

/* Starts after a shift with too few, so that a spell across the end of the cycle is seen whole. */
static double longest_in_cycle(const des_rota *rota, double units, des_uptime uptime) {
  size_t gap = 0;
  while (rota->shifts[gap].count >= units) gap++;
  double longest = 0, length = 0;
  for (size_t i = gap + 1; i <= gap + rota->count; i++) {
    if (rota->shifts[i % rota->count].count >= units) {
      length += des_shift_length(rota, i % rota->count);
    } else if (length > 0) {
      longest = fmax(longest, best_overlap(rota, des_shift_end(rota, i - 1) - length, length, uptime));
      length = 0;
    }
  }
  return longest;
}

double des_capacity_longest_spell(const des_capacity *capacity, double count, double units, des_uptime uptime) {
  const des_rota *rota = capacity->rota;
  if (units > des_capacity_most(capacity, count)) return 0;
  bool is_on_cycle = rota && !rota->once && count == rota->shifts[rota->current].count;
  return is_on_cycle && units > rota->least ? longest_in_cycle(rota, units, uptime) : uptime.longest;
}

double des_capacity_next_shortage(const des_capacity *capacity, double units) {
  const des_rota *rota = capacity->rota;
  if (!rota) return INFINITY;
  size_t end = rota->once ? rota->count : rota->current + 1 + rota->count;
  for (size_t i = rota->current + 1; i < end; i++)
    if (rota->shifts[i % rota->count].count < units) return des_shift_end(rota, i - 1);
  return INFINITY;
}

double des_capacity_next_change(const des_capacity *capacity) {
  const des_rota *rota = capacity->rota;
  return rota && rota->event != DES_NO_SLOT ? des_event_time(rota->owner->sim, rota->event) : INFINITY;
}

void des_capacity_vary(des_capacity *capacity, des_object *owner, const des_capacity_owner *calls) {
  if (capacity->owner) return;
  des_sim *sim = owner->sim;
  capacity->owner = owner;
  capacity->calls = calls;
  *(sim->last_varying ? &sim->last_varying->next_varying : &sim->first_varying) = capacity;
  sim->last_varying = capacity;
}

void des_warn_if_unstaffed(des_capacity *capacity, const des_object *owner, size_t count) {
  if (!count || capacity->was_warned_of) return;
  capacity->was_warned_of = capacity->has_stranded = true;
  des_warn(owner->sim,
           "%s leaves %zu waiting for good, as no one will be there to serve them; they are not lost, and in no "
           "mean wait. Keep someone on until the line is empty, or let them give up",
           des_object_label(owner).text, count);
}

void des_warn_of_stranded_work(des_sim *sim) {
  bool is_idle = sim->first_varying && des_is_idle(sim);
  for (des_capacity *capacity = sim->first_varying; capacity; capacity = capacity->next_varying) {
    if (!capacity->was_warned_of) capacity->was_warned_of = capacity->calls->warn_if_stranded(capacity->owner, is_idle);
    if (!capacity->was_warned_of && capacity->rota)
      des_warn_if_unstaffed(capacity, capacity->owner, capacity->calls->count_stranded(capacity->owner));
  }
}

void des_warn_of_endless_work(const des_object *owner, const char *work, double duration, double spell) {
  des_label label = des_object_label(owner);
  if (duration == INFINITY)
    des_warn(owner->sim, "%s can never finish at %s: it takes an infinite time", work, label.text);
  else
    des_warn(owner->sim,
             "%s can never finish at %s: it takes %s and restarts after each break, and the longest time between "
             "breaks is %.6g. Shorten it, or use preempt = \"resume\"",
             work, label.text, des_number(duration).text, spell);
}
