/* What a recorder passes on to one who gathers several runs, or draws the model. */
#ifndef DES_RECORDING_ONLOOKER_H
#define DES_RECORDING_ONLOOKER_H

#include "core/sim.h"
#include "stats/histogram.h"

/* How a visit ended. A part of an assembly, or a fork's copy, may go nowhere because it has become one with another. */
typedef enum des_move_kind { DES_MOVE_SERVED, DES_MOVE_UNSERVED, DES_MOVE_JOINED, DES_MOVE_KINDS } des_move_kind;

/* A job goes from one station to the next, or a process that last asked for one resource asks for another. */
typedef struct des_move {
  double time;
  const char *from, *to; /* names; NULL for the outside */
  const char *job_class; /* may be NULL */
  des_move_kind kind;
} des_move;

/* The hooks may only read the simulation. */
typedef struct des_onlooker {
  /* Offers a series, perhaps more than once. Its steps are passed on with what this returns, unless that is NULL.
   * `capacity` is the present number of a station's servers or a resource's units, and else NULL. */
  void *(*follow)(const des_object *object, const double *capacity, const char *series, bool is_kept, void *context);
  void (*step)(void *followed, double time, double value, void *context);
  /* A value of a histogram that is kept. `fixed` has a tally's own bins, or is NULL. */
  void (*count)(const des_sim *sim, const char *name, const des_histogram *fixed, double value, void *context);
  void (*move)(const des_move *move, void *context);
  void (*change_over)(const char *station, double from, double to, void *context); /* told when its work ends */
  void (*look)(const des_sim *sim, void *context); /* after each event's steps and moves */
  void *context;
} des_onlooker;

#endif
