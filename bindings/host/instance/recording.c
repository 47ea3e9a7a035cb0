/* Runs an instance under the engine's recorder. */
#include "host/instance/recording.h"

#include <math.h>

#include "host/instance/instance.h"
#include "recording/recorder.h"

/* The model's code runs between events too: in its setup, and when the warm-up ends. */
static des_status run_and_look(des_instance *instance) {
  DES_TRY(des_instance_call_engine(instance, des_recorder_look, NULL));
  if (instance->warmup > 0) {
    DES_TRY(des_instance_run(instance, fmax(instance->warmup, des_instance_now(instance))));
    DES_TRY(des_instance_call_engine(instance, des_recorder_look, NULL));
  }
  DES_TRY(des_instance_run(instance, INFINITY));
  return des_instance_call_engine(instance, des_recorder_finish, NULL);
}

des_status des_instance_record_for(des_instance *instance, const des_recording_options *options,
                                   const des_onlooker *onlooker, des_recording **recording) {
  *recording = NULL;
  if (instance->state.L || instance->spent)
    return des_instance_refuse(instance, DES_ERROR_STATE, "a replication cannot be recorded once it has started");
  if (!options) return des_instance_refuse(instance, DES_ERROR_ARGUMENT, "a recording needs options");
  des_recording *made = des_recorder_new(des_model_allocator(instance->state.model), options);
  if (!made) return des_instance_refuse(instance, DES_ERROR_MEMORY, DES_NO_MEMORY);

  des_recorder_add_onlooker(made, onlooker);
  des_instance_silence(instance);
  instance->recording = made;
  des_status status = run_and_look(instance);
  instance->recording = NULL;
  if (instance->state.sim) instance->state.sim->observer = NULL;
  if (status == DES_OK)
    *recording = made;
  else
    des_recorder_free(made);
  return status;
}

des_status des_instance_record(des_instance *instance, const des_recording_options *options,
                               des_recording **recording) {
  return des_instance_record_for(instance, options, NULL, recording);
}

void des_recording_free(des_recording *recording) { des_recorder_free(recording); }

const des_timeline *des_recording_timeline(const des_recording *recording, size_t index) {
  return des_recorder_timeline(recording, index);
}

const des_frequencies *des_recording_histogram(const des_recording *recording, size_t index) {
  return des_recorder_histogram(recording, index);
}

bool des_recording_is_cut(const des_recording *recording) { return des_recorder_is_cut(recording); }
