/* Whom one of the engine's own events is about. */
#ifndef DES_HOST_DEBUG_SUBJECT_H
#define DES_HOST_DEBUG_SUBJECT_H

#include <desrun/host/model.h>

#include "lua/processes/process.h"

enum { DES_MOST_SUBJECT_VALUES = 3 };

typedef struct des_subject {
  /* What stands for its arguments: an arrival's number, a job's id and class, a process's number. */
  des_value values[DES_MOST_SUBJECT_VALUES];
  size_t count;
  const des_lua_process *process; /* the one that it resumes, if any */
} des_subject;

/* For a pending event. It makes no Lua object, so watching cannot set off a finalizer or exhaust the memory. */
des_subject des_subject_of(const des_sim *sim, des_handle handle);

#endif
