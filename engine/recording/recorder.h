/* Watches one simulation from its making, and keeps its series and histograms. A simulation without a recorder
 * pays nothing. Its memory is not the simulation's, and outlives it. */
#ifndef DES_RECORDING_RECORDER_H
#define DES_RECORDING_RECORDER_H

#include <desrun/engine/recording.h>

#include "recording/onlooker.h"

typedef struct des_recording des_recording;

/* NULL when memory runs out. */
des_recording *des_recorder_new(const des_allocator *allocator, const des_recording_options *options);
/* Before it is attached. The onlooker must outlast the run. */
void des_recorder_add_onlooker(des_recording *recording, const des_onlooker *onlooker);
void des_recorder_free(des_recording *recording);

/* For a simulation that has no object and no trigger yet. */
des_status des_recorder_attach(des_sim *sim, des_recording *recording);

/* Reads the gauges. Call it after whatever may change them between events. Both are des_callbacks. */
des_status des_recorder_look(des_sim *sim, void *unused);

/* Ends the series at the present time, and lets go of the simulation. */
des_status des_recorder_finish(des_sim *sim, void *unused);

/* Once it is finished. NULL past the end. */
const des_timeline *des_recorder_timeline(const des_recording *recording, size_t index);
const des_frequencies *des_recorder_histogram(const des_recording *recording, size_t index);

/* Whether the limit on their number left out some that were wanted. */
bool des_recorder_is_cut(const des_recording *recording);

#endif
