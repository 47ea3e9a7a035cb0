/* What the machine, its container and the process's limits allow: cores and memory. */
#ifndef DES_EXPERIMENT_MACHINE_H
#define DES_EXPERIMENT_MACHINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The cores that this process may run on, or its container's CPU quota if that is less. At least 1. */
size_t des_usable_cores(void);

/* In the calls below, `root` is the folder that holds proc/ and sys/, which is "" outside tests. */

/* The tightest CPU quota in whole cores, rounded up, or SIZE_MAX if there is none. */
size_t des_cpu_quota(const char *root);

typedef enum des_memory_bound {
  DES_BOUND_MACHINE,
  DES_BOUND_CONTAINER,
  DES_BOUND_ADDRESS_SPACE, /* RLIMIT_AS */
  DES_BOUND_DATA,          /* RLIMIT_DATA */
  DES_BOUND_COUNT
} des_memory_bound;

/* In bytes. A bound that does not apply, or cannot be read, has UINT64_MAX as both its size and its room. */
typedef struct des_memory_facts {
  struct des_memory_room {
    uint64_t size, room;
  } bounds[DES_BOUND_COUNT];
  uint64_t resident; /* of this process */
  uint64_t free_swap;
} des_memory_facts;

/* Allocates nothing, so it works when memory has run out. */
des_memory_facts des_read_memory_facts(const char *root);

#endif
