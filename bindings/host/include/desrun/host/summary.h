/* What an experiment found. */
#ifndef DESRUN_HOST_SUMMARY_H
#define DESRUN_HOST_SUMMARY_H

#include <desrun/experiment/summary.h>
#include <desrun/host/experiment.h>

#endif
