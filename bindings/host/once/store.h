/* The results of des.once, shared by a model's states and threads. A result never changes once it is kept, and lasts as
 * long as the model. Nothing here calls Lua. */
#ifndef DES_HOST_ONCE_STORE_H
#define DES_HOST_ONCE_STORE_H

#include <pthread.h>

#include "host/instance/budget.h"

typedef struct des_once_store {
  pthread_mutex_t lock;
  pthread_cond_t changed;
  des_budget budget;
  struct des_once_entry *entries;
  size_t count, capacity;
} des_once_store;

typedef enum des_once_answer {
  DES_ONCE_KEPT,    /* here is the result */
  DES_ONCE_CLAIMED, /* work it out, and then settle the claim */
  DES_ONCE_ALONE,   /* work it out, but it will not be kept */
  DES_ONCE_BUSY     /* another thread is at it, and a short wait was not enough: ask again */
} des_once_answer;

void des_once_store_init(des_once_store *store, des_budget budget);
void des_once_store_free(des_once_store *store);
des_once_answer des_once_ask(des_once_store *store, uint64_t key, const char **bytes);

/* With NULL, or with no room for the bytes, the next to ask gets the claim. */
void des_once_settle(des_once_store *store, uint64_t key, const char *bytes, size_t size);

#endif
