/* What an experiment is asked to do.
 *
 * A plan starts as a request, with only some fields given. des_plan_resolve fills in the rest, once, and nothing else
 * works out a default. One table describes the fields. The command's flags, des.experiment and the results database
 * all go by it, so a new option is a field here, a row there and, if it is stored, a column. */
#ifndef DES_EXPERIMENT_PLAN_H
#define DES_EXPERIMENT_PLAN_H

#include <desrun/experiment/experiment.h>

#include <math.h>

#include "core/sim.h"

enum { DES_TARGETS_SIZE = 4096 };

typedef struct des_plan {
  uint64_t replications; /* with a precision, the fewest */
  uint64_t replication;  /* this one alone; or 0 */
  uint64_t batches, max_replications, seed;
  double duration;                         /* INFINITY if there is none */
  double warmup;                           /* NaN if pilot runs choose it */
  const char *duration_text, *warmup_text; /* until it is resolved: either may be given with a unit */
  const struct des_unit *unit;
  double confidence, precision;
  const char *precision_on;
  const char *minimize, *maximize, *sensitivity; /* results; at most one is set */
  char targets[DES_TARGETS_SIZE];                /* constraints as they were written, a line each */
  double tolerance;
  bool relative_tolerance;
  uint64_t budget; /* 0 if the experiment is to choose it */
  bool relative_precision, compare, keep_values, terminating, drain, input_uncertainty;
  bool unpooled;    /* each result is the mean of the replications' own values */
  bool legacy;      /* a study that release 0.1.0 stored, to be analysed as that release did */
  bool is_recalled; /* an exploration that was stored: see decision/recall.h */
  uint64_t given;   /* a bit for each row of the table; the other fields came from the model or are defaults */
} des_plan;

/* NULL unless the plan is for a decision. */
static inline const char *des_plan_objective(const des_plan *plan) {
  return plan->minimize ? plan->minimize : plan->maximize;
}
/* Whether a strategy picks points of the space, where a sweep runs them all. */
static inline bool des_plan_explores(const des_plan *plan) { return des_plan_objective(plan) || plan->sensitivity; }
static inline bool des_plan_chooses_warmup(const des_plan *plan) { return isnan(plan->warmup); }

typedef enum des_field_type {
  DES_FIELD_FLAG,
  DES_FIELD_COUNT,
  DES_FIELD_SEED,
  DES_FIELD_DURATION,
  DES_FIELD_WARMUP,
  DES_FIELD_LEVEL,
  DES_FIELD_WIDTH,     /* sets relative_precision too */
  DES_FIELD_TOLERANCE, /* likewise */
  DES_FIELD_TARGETS,   /* each value that it is given is added */
  DES_FIELD_AVERAGE,   /* "pooled", or "replications" for true */
  DES_FIELD_NAME
} des_field_type;

typedef enum des_field_role {
  DES_FIELD_SHAPES_RUNS,  /* replications that differ in it cannot be mixed */
  DES_FIELD_CHOOSES_RUNS, /* which replications are wanted */
  DES_FIELD_READS_RUNS    /* what is made of them, which may be changed afterwards */
} des_field_role;

typedef enum des_field_topic {
  DES_TOPIC_RUNS = 1,
  DES_TOPIC_ANALYSIS,
  DES_TOPIC_DECISIONS,
  DES_TOPIC_OUTPUT,
  DES_TOPIC_FAULTS
} des_field_topic;

typedef struct des_plan_field {
  size_t offset;
  des_field_type type;
  des_field_role role;
  const char *flag, *key; /* the command's name for it, and des.experiment's; NULL if users do not set it */
  const char *column;     /* in the database's table of studies; NULL if it is not stored */
  const char *noun;       /* for one that shapes runs: "the seed" */
  /* For the command's help. */
  char letter;
  des_field_topic topic;
  const char *value, *help;
} des_plan_field;

enum { DES_MOST_PLAN_FIELDS = 64 };
extern const des_plan_field des_plan_fields[];
extern const size_t des_plan_field_count;

#define DES_PLAN_GIVES(plan, field) des_plan_gives(plan, offsetof(des_plan, field))
#define DES_PLAN_GIVE(plan, field, value) ((plan)->field = (value), des_plan_mark(plan, offsetof(des_plan, field)))
bool des_plan_gives(const des_plan *plan, size_t offset);
void des_plan_mark(des_plan *plan, size_t offset);

/* Both give the field a value and return NULL, or return what the value should have been. Texts are not copied. */
const char *des_plan_read(des_plan *plan, const des_plan_field *field, const char *text);
const char *des_plan_set(des_plan *plan, const des_plan_field *field, des_value value);

/* A field as the database holds it, where nil stands for none, or for an automatic warm-up. */
des_value des_plan_stored(const des_plan *plan, const des_plan_field *field);
void des_plan_restore(des_plan *plan, const des_plan_field *field, des_value stored);

/* Adds what a host gave in the public struct. */
des_status des_plan_take_options(des_plan *plan, const des_experiment_options *options, char message[DES_MESSAGE_SIZE]);

/* Fills in what was not given from what the model declares, and checks the whole. */
des_status des_plan_resolve(des_plan *plan, const des_plan *declared, size_t scenarios, char message[DES_MESSAGE_SIZE]);

#endif
