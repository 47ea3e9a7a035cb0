/* The making and reading of outcomes. An outcome is kept in its portable form, and its fields point into that. */
#ifndef DES_EXPERIMENT_OUTCOME_H
#define DES_EXPERIMENT_OUTCOME_H

#include <desrun/experiment/job.h>

#include "core/report.h"
#include "experiment/bytes.h"

/* The remainder is a list of notes. Their numbers are stored in users' files: add kinds at the end only. */
typedef enum des_note_kind {
  DES_NOTE_WARNING = 1,
  DES_NOTE_SETUP_FAILED,   /* a probe's, with the cause */
  DES_NOTE_THEORY_FAILED,  /* likewise */
  DES_NOTE_NAME,           /* a result that exists after setup */
  DES_NOTE_THEORY,         /* a name, and its value's bits in `word` */
  DES_NOTE_STATION_THEORY, /* likewise */
  DES_NOTE_FINGERPRINT,    /* of the stations, in `word` */
  DES_NOTE_SERIES,         /* an average over time: see slices.h */
  DES_NOTE_UNRESET,        /* a result of the model's own that may not have started afresh with the rest */
  DES_NOTE_ENDED,          /* the model stopped, or ran out of events */
  DES_NOTE_SELF_RESET,     /* the model reset its own statistics after the warm-up */
  DES_NOTE_PATTERN,        /* inputs vary with time; the bits of their longest cycle are in `word` */
  DES_NOTE_RAN_OUT,      /* averages over time are mostly of time with no events; the bits of its start are in `word` */
  DES_NOTE_FACTS,        /* a long note: see facts.h */
  DES_NOTE_WEIGHTLESS,   /* a ratio with a denominator of 0, and so no row; the bits of its numerator are in `word`, and
                            its batch is a float */
  DES_NOTE_HEAVY_TAIL,   /* the family of such a distribution */
  DES_NOTE_PRESENTATION, /* a probe's first; a long note: see presentation.h */
  DES_NOTE_PERIODS,      /* the bits of their length are in `word` */
  DES_NOTE_OBSERVED,     /* as DES_NOTE_THEORY */
  DES_NOTE_OVERLOADED,   /* a probe's: by theory, some station cannot keep up */
  DES_NOTE_FAILED,       /* the only note of a job that was allowed to fail, and did; with the cause */
  DES_NOTE_UNREAD,       /* a probe's warning of a parameter that nothing reads */
  DES_NOTE_INPUT,        /* resampled data: a stream, their key in `word`, and floats that resampling.h lists */
  DES_NOTE_END
} des_note_kind;

typedef struct des_note {
  des_note_kind kind;
  const char *text;
  uint64_t word;
  size_t float_count;
  const unsigned char *floats;
  des_reader body; /* of a long note, whose `word` is its size */
} des_note;

void des_write_row(des_writer *rows, des_row row);
/* A note whose body is bytes of any length. */
void des_write_long_note(des_writer *notes, des_note_kind kind, const des_writer *body);

/* The caller writes `float_count` floats next. `text` may be NULL. */
void des_write_note(des_writer *notes, des_note_kind kind, const char *text, uint64_t word, size_t float_count);
void des_write_float(des_writer *notes, double value);

/* As des_outcome_build, with the rows already written. */
des_status des_outcome_assemble(const des_outcome *parts, const des_writer *rows, const des_outcome **outcome);

des_reader des_outcome_notes(const des_outcome *outcome);
bool des_read_note(des_reader *reader, des_note *note);
double des_note_float(const des_note *note, size_t index);

bool des_outcome_is_tolerated_failure(const des_outcome *outcome);

/* order.c */
bool des_job_is_sound(const des_job *job);

#endif
