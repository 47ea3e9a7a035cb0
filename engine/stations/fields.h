/* The numbers that jobs carry.
 *
 * A job's numbers are in a block that belongs to its record and is stamped with the job's id. The block stays with the
 * record when the job leaves, and the next job's id differs, so a job without numbers never touches it. The network's
 * des_fields frees all blocks at the end. */
#ifndef DES_STATIONS_FIELDS_H
#define DES_STATIONS_FIELDS_H

#include <desrun/engine/sources.h>

#include "stations/station.h"

typedef struct des_job_numbers {
  struct des_job_numbers *next_made;
  uint64_t job_id; /* 0 if they are no job's */
  size_t count;
  double values[]; /* by field; NaN where the job lacks it */
} des_job_numbers;

/* NULL if the job carries none. */
static inline const des_job_numbers *des_numbers_of(const des_station_job *job) {
  return job->numbers && job->numbers->job_id == job->id ? job->numbers : NULL;
}

/* The place of a field among a job's values; SIZE_MAX if nothing has named it. */
size_t des_field_place(const des_network *network, const char *name);
const char *des_field_name(const des_network *network, size_t place);

/* The name of the field that a quantity reads; NULL if it is no field. */
const char *des_field_read_by(const des_quantity *quantity);

/* Gives `to` numbers of its own, equal to those of `from`. Running out of memory is a fault. */
void des_job_copy_numbers(des_station_job *to, const des_station_job *from);
void des_job_drop_numbers(des_station_job *job);

/* Takes the block from a record that is given back while a copy of its job is still being read. The block stays as it
 * is until the next call. */
void des_job_set_numbers_aside(des_station_job *record);

/* What new jobs are given: a caller's `with`, checked, and with its names looked up. */
typedef struct des_cargo {
  size_t count;
  uint64_t fields; /* a bit for each */
  struct des_cargo_item {
    size_t place;
    des_with with;
  } items[DES_MOST_FIELDS];
} des_cargo;

des_status des_cargo_init(des_cargo *cargo, des_network *network, const des_with *with, size_t count);

/* `position` counts the jobs from 0, and is within every list. */
void des_job_load(des_station_job *job, const des_cargo *cargo, uint64_t position);

/* Refuses jobs with only those fields if a rule of the station reads another; with `looks_ahead`, or a rule of any
 * station that the present routes lead to. */
des_status des_check_fields(des_station *station, uint32_t job_class, uint64_t fields, bool looks_ahead);

#endif
