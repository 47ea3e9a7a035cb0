/* Where results go. A regular file is replaced whole or not at all; a device or a pipe is written as it stands.
 * Calls that can fail return false, having said why. */
#ifndef DES_CLI_OUTPUT_OUTPUT_H
#define DES_CLI_OUTPUT_OUTPUT_H

#include <desrun/host.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct output {
  char *name;      /* as the user gave it */
  char *target;    /* the file to replace, past any links; NULL when writing in place */
  char *temporary; /* beside the target, from output_begin to output_commit */
  int descriptor, error;
  FILE *stream;
  const des_model *reader; /* if set, no file that this model has read is replaced */
  atomic_bool is_input;    /* the target turned out to be one, which has been said */
} output;

/* Makes sure now that `path` can be written later, and leaves nothing behind. NULL and "-" mean standard output, as
 * it is at this moment. The struct must stay where it is, and be closed whatever the outcome. */
bool output_open(output *out, const char *path);

/* Whether committing would replace the file at `path`, which may be NULL. */
bool output_replaces(const output *out, const char *path);

/* Whether the target is none of the files that the reader has read so far. Committing asks again. */
bool output_spares_reader(output *out);

/* Whether both go straight into one pipe, terminal or open file, where they would be mixed. Either may be zeroed. */
bool output_shares_stream(const output *first, const output *second);

/* Turns to NAME.partial if there is a file to replace, so that an unfinished run never costs a finished one. */
void output_spare_existing(output *out);

/* Write to the stream, which is the same until you commit. Errors are kept for output_commit, so writers need not
 * check. */
FILE *output_begin(output *out);
bool output_commit(output *out);

/* Drops whatever was not committed. Takes a zeroed struct too. */
void output_close(output *out);

/* Removes every temporary file. Safe in a signal handler. */
void output_discard_all(void);

#endif
