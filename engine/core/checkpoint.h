/* Limits, the poll and the trace. One comparison per event, of the count with sim->checkpoint, serves them all. */
#ifndef DES_CORE_CHECKPOINT_H
#define DES_CORE_CHECKPOINT_H

#include "core/sim.h"

/* Before an event whose time's key is at most `last`. Its callbacks may change the event list. */
des_status des_checkpoint(des_sim *sim, uint64_t last);

/* For an event that takes many steps, each about as dear as a plain event: brings the next poll forward. */
void des_count_work(des_sim *sim, size_t steps);

/* For long work outside events: counts the steps, and calls the poll when it is due. */
des_status des_poll_during_work(des_sim *sim, size_t steps);

#endif
