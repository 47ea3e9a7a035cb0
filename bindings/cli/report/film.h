/* What the replay shows: every step of the places' series, and every move, from a start until there is no more room.
 * It ends on a whole instant, so what it shows is exact. */
#ifndef DES_CLI_REPORT_FILM_H
#define DES_CLI_REPORT_FILM_H

#include "cli/report/values.h"

typedef struct film_entry {
  double time, value; /* a move's value is its class, from 1, or 0 */
} film_entry;

/* The steps of a series, or the moves along one flow. Start from zero, and free `entries`. */
typedef struct film_track {
  double initial;
  film_entry *entries;
  size_t count, capacity;
} film_track;

typedef struct film {
  double from, to; /* it is whole up to `to` */
  double latest;   /* the instant in hand */
  size_t room;     /* for entries */
  bool is_over, is_cut;
} film;

film film_start(double from, size_t room);
void film_step(film *self, film_track *track, double time, double value);
void film_move(film *self, film_track *track, double time, size_t job_class);
void film_end(film *self, double time);

json_t *film_track_data(const film *self, const film_track *track);

#endif
