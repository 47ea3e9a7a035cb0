/* One replication of a model, in a fresh Lua state, driven by the host. Include <desrun/host.h> for the rules.
 *
 * A call that is refused, with DES_ERROR_ARGUMENT or DES_ERROR_STATE, changes nothing. After any other failure the
 * instance is spent: it keeps its message, and calls that would run the model give the same status again. */
#ifndef DESRUN_HOST_INSTANCE_H
#define DESRUN_HOST_INSTANCE_H

#include <desrun/host/model.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Replication 1, with the model's parameters, seed, duration and warm-up. Runs nothing yet. Fails for lack of memory,
 * or with DES_ERROR_STATE if no model is loaded; it keeps no message. */
DES_API des_status des_instance_new(const des_model *model, des_instance **instance);

/* Takes NULL too. Must not be called from one of the instance's callbacks. */
DES_API void des_instance_free(des_instance *instance);

/* Why the latest failed call failed. Valid until the next one fails. */
DES_API const char *des_instance_message(const des_instance *instance);
DES_API const des_error *des_instance_error(const des_instance *instance);

/* Before the start only. Replications count from 1. A duration of INFINITY means none. */
DES_API des_status des_instance_set_param(des_instance *instance, const char *name, des_value value);
DES_API des_status des_instance_set_seed(des_instance *instance, uint64_t seed);
DES_API des_status des_instance_set_replication(des_instance *instance, uint64_t replication);
DES_API des_status des_instance_set_duration(des_instance *instance, double duration);
DES_API des_status des_instance_set_warmup(des_instance *instance, double warmup);
DES_API des_status des_instance_set_drain(des_instance *instance, bool drain);

DES_API uint64_t des_instance_replication(const des_instance *instance);

/* All the parameters, sorted by name. Valid until one is set. */
DES_API const des_param *des_instance_params(const des_instance *instance, size_t *count);

/* Runs the model's file and its `setup`. The calls below that return a status do this first if you have not. */
DES_API des_status des_instance_start(des_instance *instance);

/* Runs every event up to `to` or the duration, whichever is less, and sets the clock there; INFINITY runs to the end.
 * The statistics start afresh at the warm-up time, after the events of that time. A run that drains goes on past its
 * duration if `to` does, and is over when the drain is; steps go on through the drain too. */
DES_API des_status des_instance_run(des_instance *instance, double to);

/* Runs one event. If none is left within the duration, `ran` (which may be NULL) is false and the clock moves to the
 * duration, if there is one. */
DES_API des_status des_instance_step(des_instance *instance, bool *ran);

/* Whether the duration is reached, the model has stopped itself or failed, or there is no duration and no event is
 * left. Only in that last case may you still inject an event and go on. */
DES_API bool des_instance_finished(const des_instance *instance);

/* The clock; the time of the next event, NaN if there is none within the duration or before the start. */
DES_API double des_instance_now(const des_instance *instance);
DES_API double des_instance_peek(des_instance *instance);

/* Schedules an event that the model named with sim:on, `delay` from now. `handle` may be NULL. */
DES_API des_status des_instance_inject(des_instance *instance, double delay, const char *name,
                                       const des_value *arguments, size_t argument_count, des_handle *handle);

/* The results so far, as des_results and des_result give them. Reading them does not alter the run. */
DES_API des_status des_instance_results(des_instance *instance, des_result_visitor visit, void *context);
DES_API des_status des_instance_result(des_instance *instance, const char *name, double *value);

/* Makes the present and later calls fail with DES_ERROR_CANCELLED. Any thread or signal handler may call it. */
DES_API void des_instance_cancel(des_instance *instance);

/* NULL before the start. Both stay the instance's. Use the simulation to look, and to schedule or cancel events with
 * C callbacks; run it, and read or reset its results, through the instance only, as those can call the model. */
DES_API des_sim *des_instance_sim(const des_instance *instance);

/* Leave its stack as you found it, and call nothing that may raise an error outside lua_pcall. */
DES_API struct lua_State *des_instance_lua(const des_instance *instance);

/* Calls a lua_CFunction, protected and within the limits, with three arguments: `context` as a light userdata, the
 * simulation and the table of parameters. An error that it raises is DES_ERROR_ARGUMENT: the instance lives on. */
DES_API des_status des_instance_call(des_instance *instance, int (*function)(struct lua_State *L), void *context);

#ifdef __cplusplus
}
#endif
#endif
