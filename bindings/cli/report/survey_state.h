/* Shared by the file that gathers a survey and the one that writes it. */
#ifndef DES_CLI_REPORT_SURVEY_STATE_H
#define DES_CLI_REPORT_SURVEY_STATE_H

#include "cli/report/course.h"
#include "cli/report/film.h"
#include "cli/report/survey.h"

enum { MOST_PLACES = 100, OUTSIDE = MOST_PLACES };

typedef struct series {
  char *name;
  struct place *place; /* NULL if it is of none, and so is not filmed */
  course *course;      /* NULL if it is not plotted */
  film_track track;
  struct series *next;
} series;

/* A station, a resource or a queue. */
typedef struct place {
  char *name;
  const char *kind;
  const double *watched; /* in this replication; NULL for a queue */
  double count;          /* as last read from that */
  series capacity;       /* read here, since the engine has such a series only with shifts */
  const series *busy;
  double busy_now, busy_since; /* in this replication */
  double worked, changed_over; /* the servers' time after the warm-ups; the second is part of the first */
} place;

typedef struct flow {
  double count;
  film_track track;
} flow;

struct survey {
  des_onlooker onlooker;
  des_allocator allocator;
  double warmup, duration;
  double now, shortest, observed; /* the time in this replication, the earliest end, and the time after warm-ups */
  uint64_t replications, resets;
  bool resets_itself; /* then the pools hold values that the results do not */
  bool is_cut;

  place places[MOST_PLACES];
  size_t place_count, course_count;
  flow *flows[MOST_PLACES + 1][MOST_PLACES + 1][DES_MOVE_KINDS]; /* by origin, destination and kind */
  series *first_series, **last_link;
  des_names places_by_name, series_by_name;
  text_list classes;
  pools pools;
  film film;
};

#endif
