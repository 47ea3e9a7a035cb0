/* A run on resampled data. It notes each set of data that it meets. */
#include "experiment/resampling.h"
#include "host/instance/instance.h"
#include "host/runner/job.h"

typedef struct met_inputs {
  des_job_run *run;
  uint64_t keys[DES_MOST_DATA_SETS];
  size_t count;
} met_inputs;

static void note_input(void *context, const des_lua_input *input) {
  met_inputs *met = context;
  for (size_t i = 0; i < met->count; i++)
    if (met->keys[i] == input->key) return;
  if (met->count == DES_COUNT(met->keys)) return;
  met->keys[met->count++] = input->key;
  const double floats[] = {[DES_INPUT_SIZE] = input->size, [DES_INPUT_MEAN] = input->mean, [DES_INPUT_SD] = input->sd};
  des_write_note(&met->run->notes, DES_NOTE_INPUT, input->stream, input->key, DES_INPUT_FLOATS);
  for (size_t i = 0; i < DES_INPUT_FLOATS; i++) des_write_float(&met->run->notes, floats[i]);
}

des_status des_job_simulate_resampled(des_job_run *run) {
  const des_job *job = &run->order->job;
  met_inputs met = {.run = run};
  const des_lua_resampler resampler = {des_resample_of(job), note_input, &met};
  DES_TRY(des_instance_set_replication(run->instance, des_resampled_replication(job)));
  run->instance->state.environment.resampler = &resampler;
  des_status status = des_job_simulate(run);
  run->instance->state.environment.resampler = NULL;
  return status;
}
