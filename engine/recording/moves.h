/* Finds moves without knowing any route. A job goes on in the event that ends its visit, so an arrival comes from where
 * that job's visit just ended, or else from outside; and one that has arrived nowhere when the event ends has left. */
#ifndef DES_RECORDING_MOVES_H
#define DES_RECORDING_MOVES_H

#include <desrun/engine/stations.h>

#include "recording/onlooker.h"

/* A job goes on before many more visits end, so only the latest are kept. */
enum { DES_MOST_IN_TRANSIT = 64 };

/* Zero it, set `onlooker`, and in the end free `last_asked`. */
typedef struct des_moves {
  const des_onlooker *onlooker;
  struct des_transit {
    uint64_t job;
    des_move move;
    bool has_arrived; /* it is kept all the same, as a fork's copies share one number */
  } transits[DES_MOST_IN_TRANSIT];
  size_t ended;            /* visits, in this event; the transits are a ring */
  const char **last_asked; /* by process */
  size_t process_count, process_capacity;
} des_moves;

void des_moves_arrive(des_moves *moves, uint64_t job, const char *job_class, const char *station, double time);
void des_moves_end_visit(des_moves *moves, const des_visit *visit);
/* The latest served job that has arrived nowhere has left the network. Without this it counts as joined to another. */
void des_moves_exit(des_moves *moves);
/* After each event. */
void des_moves_settle(des_moves *moves);

/* False when memory runs out. */
bool des_moves_ask(des_moves *moves, const des_allocator *allocator, uint32_t process, const char *resource,
                   double time);
void des_moves_end_process(des_moves *moves, uint32_t process, double time);

#endif
