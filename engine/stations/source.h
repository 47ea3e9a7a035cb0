#ifndef DES_STATIONS_SOURCE_H
#define DES_STATIONS_SOURCE_H

#include <desrun/engine/routes.h>

#include "core/events.h"

struct des_source {
  des_object object;
  des_quantity every, batch;
  struct des_network *network; /* NULL unless it makes jobs, which go to one of the next two */
  des_station *station;
  struct des_route *route;
  des_stream *route_stream;
  des_station *plain_station;    /* `station`, unless there is a manifest, or jobs can be between stations */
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

/* From now on, each job's moves are settled before the next arrives. */
void des_sources_leave_plain_path(des_sim *sim);

/* entrance.c: how a source's jobs get into the network. */

/* Makes the objects that a source with a route needs. */
des_status des_entrance_prepare(struct des_network *network, const des_route_plan *plan, des_stream **stream);

/* Gives the source its manifest and its route, if any, and checks that its jobs can be served where they go first. */
des_status des_entrance_open(des_source *source, const des_source_options *options, const des_source_details *details,
                             const des_route_plan *plan);

/* Tells the network of a source that has been made. */
void des_entrance_declare(des_source *source, double pattern_length);
void des_entrance_send(des_source *source);

#endif
