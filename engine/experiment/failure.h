/* Errors that own their parts. */
#ifndef DES_EXPERIMENT_FAILURE_H
#define DES_EXPERIMENT_FAILURE_H

#include <desrun/experiment/value.h>

#include "core/sim.h"

/* An error that owns its parts. A zeroed one is ready for use. */
typedef struct des_failure {
  des_error error;
  void *storage;
  char brief[DES_MESSAGE_SIZE]; /* the cause, when there is no memory for the rest */
} des_failure;

/* Both replace what it held, and return the status. A copy builds `message` from the other parts, which may be NULL. */
des_status des_failure_set(des_failure *failure, const des_allocator *allocator, des_status status, const char *format,
                           ...) DES_PRINTF(4, 5);
des_status des_failure_copy(des_failure *failure, const des_allocator *allocator, const des_error *error);
void des_failure_free(des_failure *failure, const des_allocator *allocator);

/* Never NULL; with DES_OK and empty strings if nothing has failed. */
const des_error *des_failure_error(const des_failure *failure);

#endif
