/* What a simulation keeps for the end of its run: the state of its drain, and its longest timetable. */
#ifndef DES_CORE_ENDING_H
#define DES_CORE_ENDING_H

#include "core/object.h"

typedef struct des_drain_state {
  bool has_begun;
  bool is_arriving;  /* a source is calling the model, so a process that is spawned is a visitor */
  uint64_t visitors; /* those of them that are alive */
  bool jobs_can_leave;
  double began_at;
  uint64_t events_before, resets_before;
  struct {
    uint64_t count, events;
    double time;
  } fewest; /* the fewest inside so far, and when there first were so few */
} des_drain_state;

typedef struct des_timetable {
  double last_start; /* of its last entry, from its own start; 0 if there is no timetable */
  des_label place;   /* where the model gives it */
  const char *entry; /* "shift" or "rate" */
} des_timetable;

#endif
