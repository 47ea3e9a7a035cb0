/* What a source's jobs are, where they are not all alike: their classes, and the numbers that they carry. */
#ifndef DES_STATIONS_MANIFEST_H
#define DES_STATIONS_MANIFEST_H

#include "stations/fields.h"

/* One block, with its lists after it. */
typedef struct des_manifest {
  uint64_t sent;
  size_t list_length;    /* which all lists share */
  const char *list_name; /* of the first list; NULL if there is none */
  des_distribution *class_choice;
  uint32_t *classes; /* at least one: by position in `class_choice` if that is set; else by arrival, or the only one */
  size_t class_count;
  des_cargo cargo;
} des_manifest;

static inline bool des_needs_manifest(const des_source_details *details) {
  return details->classes || details->class_choice || details->with_count;
}

/* Finds the index of a class that a source makes, and checks that its station, if it has one, serves it. */
des_status des_class_of_arrivals(des_network *network, const des_source_options *options, const char *name,
                                 uint32_t *index);

/* Free it with des_free. */
des_status des_manifest_new(des_network *network, const des_source_options *options, const des_source_details *details,
                            des_manifest **made);

/* The next job; NULL after a fault. */
des_station_job *des_manifest_make_job(des_manifest *manifest, des_network *network);

/* The chance of an entry of `classes`, and whether the jobs' classes are independent of one another. */
double des_manifest_share(const des_manifest *manifest, size_t position);
bool des_manifest_is_random(const des_manifest *manifest);

#endif
