/* A series' average course over replications, on a grid of equal cells. */
#ifndef DES_CLI_REPORT_COURSE_H
#define DES_CLI_REPORT_COURSE_H

#include "cli/report/values.h"

enum { COURSE_CELLS = 240 };

typedef struct course {
  double areas[COURSE_CELLS]; /* summed over the replications */
  double width;
  bool widens;         /* to cover runs whose length is not known; else what comes after the grid is left out */
  double since, value; /* in this replication */
} course;

/* `duration` may be infinite. */
course *course_new(double duration);
void course_step(course *self, double time, double value);
void course_end_replication(course *self, double time);

/* `end` is the time that every replication reached. */
json_t *course_data(const course *self, uint64_t replications, double end);

#endif
