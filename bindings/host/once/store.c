#include "host/once/store.h"

#include <assert.h>
#include <time.h>

/* A function that uses a parameter, or a value that was drawn, has a result for each. These bound what they take. */
enum { MOST_ENTRIES = 4096, FULL_AT_BYTES = 256 << 20 };
enum { WAIT_NANOSECONDS = 20000000, SECOND = 1000000000 };

typedef struct des_once_entry {
  uint64_t key;
  char *bytes; /* NULL while it is claimed */
  pthread_t claimant;
} entry;

void des_once_store_init(des_once_store *store, des_budget budget) {
  *store = (des_once_store){.budget = budget};
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&store->changed, &attributes);
  pthread_condattr_destroy(&attributes);
  pthread_mutex_init(&store->lock, NULL);
}

void des_once_store_free(des_once_store *store) {
  des_allocator allocator = des_budget_allocator(&store->budget);
  for (size_t i = 0; i < store->count; i++) des_free(&allocator, store->entries[i].bytes);
  des_free(&allocator, store->entries);
  pthread_cond_destroy(&store->changed);
  pthread_mutex_destroy(&store->lock);
}

static entry *find(const des_once_store *store, uint64_t key) {
  for (size_t i = 0; i < store->count; i++)
    if (store->entries[i].key == key) return &store->entries[i];
  return NULL;
}

static bool thread_holds_a_claim(const des_once_store *store) {
  for (size_t i = 0; i < store->count; i++)
    if (!store->entries[i].bytes && pthread_equal(store->entries[i].claimant, pthread_self())) return true;
  return false;
}

static des_once_answer claim(des_once_store *store, uint64_t key) {
  des_allocator allocator = des_budget_allocator(&store->budget);
  if (store->count == MOST_ENTRIES || store->budget.used > FULL_AT_BYTES ||
      !des_reserve(&allocator, &store->entries, &store->capacity, store->count + 1, sizeof *store->entries))
    return DES_ONCE_ALONE;
  store->entries[store->count++] = (entry){.key = key, .claimant = pthread_self()};
  return DES_ONCE_CLAIMED;
}

static void wait_briefly(des_once_store *store) {
  struct timespec until;
  clock_gettime(CLOCK_MONOTONIC, &until);
  until.tv_nsec += WAIT_NANOSECONDS;
  until.tv_sec += until.tv_nsec / SECOND;
  until.tv_nsec %= SECOND;
  pthread_cond_timedwait(&store->changed, &store->lock, &until);
}

/* A thread that holds a claim never waits, so no two can wait for each other. */
des_once_answer des_once_ask(des_once_store *store, uint64_t key, const char **bytes) {
  pthread_mutex_lock(&store->lock);
  const entry *found = find(store, key);
  *bytes = found ? found->bytes : NULL;
  des_once_answer answer = !found                        ? claim(store, key)
                           : found->bytes                ? DES_ONCE_KEPT
                           : thread_holds_a_claim(store) ? DES_ONCE_ALONE
                                                         : DES_ONCE_BUSY;
  if (answer == DES_ONCE_BUSY) wait_briefly(store);
  pthread_mutex_unlock(&store->lock);
  return answer;
}

void des_once_settle(des_once_store *store, uint64_t key, const char *bytes, size_t size) {
  des_allocator allocator = des_budget_allocator(&store->budget);
  pthread_mutex_lock(&store->lock);
  entry *claimed = find(store, key);
  assert(claimed && !claimed->bytes);
  claimed->bytes = bytes ? des_duplicate(&allocator, bytes, size, 1) : NULL;
  if (!claimed->bytes) *claimed = store->entries[--store->count];
  pthread_cond_broadcast(&store->changed);
  pthread_mutex_unlock(&store->lock);
}
