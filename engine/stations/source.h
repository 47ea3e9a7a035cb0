#ifndef DES_STATIONS_SOURCE_H
#define DES_STATIONS_SOURCE_H

#include <desrun/engine/sources.h>

#include "core/events.h"

struct des_source {
  des_object object;
  des_quantity every, batch;
  des_station *station;
  des_station *plain_station;    /* the same, unless there is a manifest */
  struct des_manifest *manifest; /* NULL if its jobs are all alike */
  uint32_t job_class, event;
  uint64_t arrivals, limit;
  bool is_stopped, is_delivering, is_batched, has_rates, cycles;

  double start;
  double *table;  /* the times or the rates; NULL with `every` */
  double *starts; /* when each rate begins in its cycle, and when the last ends; NULL if each lasts `period` */
  size_t count, position;
  des_stream *stream;
  double period; /* with `starts`, the mean */
  double cycles_done, into_period, arrivals_per_cycle;

  des_status (*call)(des_sim *sim, uint64_t number, void *context);
  void *context;
  /* For a binding; either may be NULL. */
  void (*describe)(des_sim *sim, void *context, char *name, size_t size);
  void (*ended)(des_sim *sim, void *context); /* after its last arrival, unless it was stopped */
};

extern const des_object_kind des_source_kind;

#endif
