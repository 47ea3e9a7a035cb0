/* A simulation's life, messages, limits and results. Include <desrun/engine.h>, which states the rules. */
#ifndef DESRUN_ENGINE_SIM_H
#define DESRUN_ENGINE_SIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define DES_API __attribute__((visibility("default")))
#define DES_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#else
#define DES_API
#define DES_PRINTF(format_at, first_at)
#endif

typedef enum des_status {
  DES_OK = 0,
  DES_ERROR_ARGUMENT, /* a value that the call cannot take */
  DES_ERROR_STATE,    /* a call that is not allowed now, such as a run inside a run */
  DES_ERROR_MEMORY,   /* the allocator refused */
  DES_ERROR_MODEL,    /* a callback, or a Lua model, failed */
  DES_ERROR_LIMIT,    /* a limit was hit */
  DES_ERROR_CANCELLED,
  DES_ERROR_FILE
} des_status;

/* Like Lua's allocator: allocates when `block` is NULL, frees when `new_size` is 0, and returns NULL to refuse. */
typedef struct des_allocator {
  void *(*resize)(void *context, void *block, size_t old_size, size_t new_size);
  void *context;
} des_allocator;

typedef struct des_sim des_sim;
typedef struct des_stream des_stream;
typedef struct des_distribution des_distribution;

/* A callback that returns anything but DES_OK ends the run with that status. */
typedef des_status (*des_callback)(des_sim *sim, void *context);

/* The release, such as "1.2.0". */
DES_API const char *des_version(void);

/* Seed and replication fix every random stream. A NULL allocator means malloc. Fails only for lack of memory. */
DES_API des_status des_sim_new(uint64_t seed, uint64_t replication, const des_allocator *allocator, des_sim **sim);

/* Takes NULL too. Must not be called from one of the simulation's callbacks. */
DES_API void des_sim_free(des_sim *sim);

/* Gives time a unit, such as "minutes". A text such as "20s" or "1h 30min" can then be turned into a time. */
DES_API des_status des_set_unit(des_sim *sim, const char *name);
DES_API des_status des_time_of_text(des_sim *sim, const char *text, double *time);

/* Cuts time, from 0, into `count` periods; with `cycle` the first follows the last. Once, before the run. */
#define DES_MOST_PERIODS 10000
DES_API des_status des_set_periods(des_sim *sim, double length, size_t count, bool cycle);

/* The present period, from 1; 0 after the last, or if there are none. */
DES_API size_t des_period(const des_sim *sim);

/* Why the latest failed call failed. Valid until the next one fails. */
DES_API const char *des_message(const des_sim *sim);

/* Keeps a message and returns `status`, for a callback to return in turn. */
DES_API des_status des_fail(des_sim *sim, des_status status, const char *format, ...) DES_PRINTF(3, 4);

/* Receives what deserves attention but stops nothing, such as a deadlock. */
DES_API void des_on_warning(des_sim *sim, void (*warn)(const char *text, void *context), void *context);

/* A run fails with DES_ERROR_LIMIT rather than pass this many events in all. 0, the default, means no limit. */
DES_API void des_limit_events(des_sim *sim, uint64_t events);

/* Likewise for about this many events in a row at one time. 0 means no limit. */
#define DES_DEFAULT_EVENTS_AT_ONE_TIME 20000000
DES_API void des_limit_events_at_one_time(des_sim *sim, uint64_t events);

/* Called before the first event, then about every thousand: the place for progress, deadlines and cancelling. */
DES_API void des_on_poll(des_sim *sim, des_callback poll, void *context);

/* Visits each result as "name.measure", in order of creation. A measure with no observation is left out. */
typedef des_status (*des_result_visitor)(const char *name, double value, void *context);
DES_API des_status des_results(des_sim *sim, des_result_visitor visit, void *context);

/* One result: NaN if it has no observation, DES_ERROR_ARGUMENT if there is none of that name. */
DES_API des_status des_result(des_sim *sim, const char *name, double *value);

/* Adds a result of your own. `compute` gives NaN when there is nothing to report. */
typedef des_status (*des_result_function)(des_sim *sim, void *context, double *value);
DES_API des_status des_define_result(des_sim *sim, const char *name, des_result_function compute, void *context);

/* Likewise, one that experiments pool: all the numerators over all the denominators. Both start as 0. */
typedef des_status (*des_ratio_function)(des_sim *sim, void *context, double *numerator, double *denominator);
DES_API des_status des_define_ratio(des_sim *sim, const char *name, des_ratio_function compute, void *context);

/* Likewise, "name[1]", "name[2]" and so on: one for each des_list_add that `compute` makes. */
typedef struct des_list des_list;
typedef des_status (*des_list_function)(des_sim *sim, void *context, des_list *list);
DES_API des_status des_define_list(des_sim *sim, const char *name, des_list_function compute, void *context);
DES_API des_status des_list_add(des_list *list, double value);

/* Starts all statistics afresh from now and keeps the state, then calls those who asked with des_on_reset. */
DES_API des_status des_reset_statistics(des_sim *sim);
DES_API des_status des_on_reset(des_sim *sim, des_callback callback, void *context);

#ifdef __cplusplus
}
#endif
#endif
