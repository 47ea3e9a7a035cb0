/* Models and instances, as the runner sees them. */
#ifndef DES_HOST_INTERNAL_H
#define DES_HOST_INTERNAL_H

#include <desrun/host/instance.h>
#include <stdatomic.h>

#include "experiment/failure.h"
#include "experiment/params.h"

/* Never empty. */
const des_allocator *des_model_allocator(const des_model *model);

/* A model for Lua code to load, as des.experiment does. If a host made `L`, it takes that host's allocator, limits,
 * sandbox, functions, print and warning callbacks and cancel, and must be freed before `L` is closed. Never raises. */
des_status des_model_new_within(struct lua_State *L, des_model **model);

/* The instance is cancelled too whenever this is true. It must outlive the instance. */
void des_instance_share_cancel(des_instance *instance, const atomic_bool *cancelled);

/* Drops the instance's prints, warnings and trace, and keeps its errors from the error callback: for pilot runs and
 * theory. */
void des_instance_silence(des_instance *instance);

/* Sends its warnings here instead of to the model's callback, even when silenced. */
void des_instance_on_warning(des_instance *instance, des_output_callback warn, void *context);

/* Called at each poll of the instance's own simulation. */
void des_instance_on_poll(des_instance *instance, des_callback poll, void *context);

/* Starts the instance if need be, then runs `call` ready for engine calls that call the model back: des_measures and
 * des_reset_statistics. A failure spends the instance. */
des_status des_instance_call_engine(des_instance *instance, des_callback call, void *context);

/* Visits what the model's `theory` returns, sorted by name; nothing if it has none. It runs the file but not `setup`,
 * so give it an instance of its own. DES_ERROR_MODEL, with the reason in `cause`, deserves a warning only. */
des_status des_instance_theory(des_instance *instance, des_result_visitor visit, void *context);

/* Straight after the start: visits des_lua_push_station_theory's table, sorted by name. */
des_status des_instance_station_theory(des_instance *instance, des_result_visitor visit, void *context);

#endif
