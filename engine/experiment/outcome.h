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
  DES_NOTE_RAN_OUT, /* averages over time are mostly of time with no events; the bits of its start are in `word` */
  DES_NOTE_FACTS,   /* des_row_facts of the next rows, in place of floats */
  DES_NOTE_END
} des_note_kind;

typedef struct des_note {
  des_note_kind kind;
  const char *text;
  uint64_t word;
  size_t float_count;
  const unsigned char *floats;
} des_note;

/* What a row has no room for, as des_row is the host's to fill in. */
typedef struct des_row_facts {
  des_traits traits;
  double weight; /* that the value is a total over; 0 if it is no such kind */
} des_row_facts;

typedef struct des_facts_reader {
  des_reader notes, facts;
} des_facts_reader;

void des_write_row(des_writer *rows, des_row row);
/* Facts gather in a writer of their own, and go into the notes at the end. */
void des_write_facts(des_writer *facts, des_row_facts row);
void des_note_facts(des_writer *notes, const des_writer *facts);

/* The caller writes `float_count` floats next. `text` may be NULL. */
void des_write_note(des_writer *notes, des_note_kind kind, const char *text, uint64_t word, size_t float_count);
void des_write_float(des_writer *notes, double value);

/* As des_outcome_build, with the rows already written. */
des_status des_outcome_assemble(const des_outcome *parts, const des_writer *rows, const des_outcome **outcome);

des_reader des_outcome_notes(const des_outcome *outcome);
bool des_read_note(des_reader *reader, des_note *note);
double des_note_float(const des_note *note, size_t index);

/* Gives the facts of each row in turn. False if there are none, as in an outcome of release 0.1.0. */
des_facts_reader des_outcome_facts(const des_outcome *outcome);
bool des_read_facts(des_facts_reader *reader, des_row_facts *row);

/* order.c */
bool des_job_is_sound(const des_job *job);

#endif
