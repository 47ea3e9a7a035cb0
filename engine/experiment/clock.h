/* The wall's clock, as opposed to a simulation's. */
#ifndef DES_EXPERIMENT_CLOCK_H
#define DES_EXPERIMENT_CLOCK_H

#include <time.h>

static inline double des_wall_clock(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* For a wait with a time limit. */
static inline struct timespec des_time_after(clockid_t clock, long nanoseconds) {
  const long second = 1000L * 1000 * 1000;
  struct timespec now;
  clock_gettime(clock, &now);
  return (struct timespec){now.tv_sec + (now.tv_nsec + nanoseconds) / second, (now.tv_nsec + nanoseconds) % second};
}

#endif
