/* What pooling needs to know of each result, beyond its value. A des_row has no room for it, as hosts fill those in, so
 * it travels in one note of the outcome, in the order of the rows. */
#ifndef DES_EXPERIMENT_FACTS_H
#define DES_EXPERIMENT_FACTS_H

#include "experiment/outcome.h"
#include "stats/sketch.h"

typedef struct des_row_facts {
  des_traits traits;
  double weight;             /* of a weighted kind; for a quantile, its level */
  des_unfinished unfinished; /* at the end, less those at the end of the warm-up */
  des_reader sketch;         /* of a quantile, for des_merge_sketch */
  bool shares_sketch;        /* with the quantile in the row before */
} des_row_facts;

typedef struct des_facts_writer {
  des_writer bytes;
  const des_sketch *last_sketch; /* of the latest row */
} des_facts_writer;

void des_write_facts(des_facts_writer *facts, const des_measure *measure);

typedef struct des_facts_reader {
  des_reader bytes, last_sketch;
} des_facts_reader;

/* Gives the facts of each row in turn. False if there are none, as in an outcome of release 0.1.0. */
des_facts_reader des_outcome_facts(const des_outcome *outcome);
bool des_read_facts(des_facts_reader *reader, des_row_facts *row);

/* Adds a row's observations to a sketch. Damaged bytes add what can be read of them. */
des_status des_merge_sketch(des_reader bytes, const des_allocator *allocator, des_sketch *into);

#endif
