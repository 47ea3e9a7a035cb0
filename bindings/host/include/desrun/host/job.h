/* An experiment's jobs, for hosts that run them elsewhere or keep their outcomes. */
#ifndef DESRUN_HOST_JOB_H
#define DESRUN_HOST_JOB_H

#include <desrun/experiment/job.h>
#include <desrun/host/experiment.h>

#endif
