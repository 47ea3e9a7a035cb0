/* Experiments on Lua models. <desrun/experiment/experiment.h> has the rest of their calls. */
#ifndef DESRUN_HOST_EXPERIMENT_H
#define DESRUN_HOST_EXPERIMENT_H

#include <desrun/experiment/experiment.h>
#include <desrun/host/model.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The model must be loaded, or this gives DES_ERROR_STATE. It must outlive the experiment, and lends it its allocator,
 * limits and callbacks. */
DES_API des_status des_experiment_new(des_model *model, des_experiment **experiment);

#ifdef __cplusplus
}
#endif

#endif
