/* Whether a worker sees what rank 0 sees. Every `char *` returned is the caller's to free. */
#ifndef DES_CLI_MPI_AGREEMENT_H
#define DES_CLI_MPI_AGREEMENT_H

#include "cli/options/options.h"

/* One line that sums up the release and the options. */
char *fingerprint_of(const options *chosen);

/* What differs between two fingerprints, in words; NULL if nothing does. */
const char *fingerprint_difference(const char *ours, const char *theirs);

/* The files that the model has read so far, with their hashes. */
char *inputs_encode(const des_model *model, size_t *size);

/* The first file of a worker's list that has other contents here; NULL if there is none. Those that only the worker
 * had read join this model's list, and so reach the database. */
const char *inputs_difference(const des_model *model, const char *list, size_t size);

#endif
