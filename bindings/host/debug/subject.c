#include "host/debug/subject.h"

#include "stations/source.h"
#include "stations/station.h"

static void add_number(des_subject *subject, uint64_t number) {
  subject->values[subject->count++] = des_integer_value((int64_t)number);
}

static void add_job(des_subject *subject, const des_network *network, uint64_t id, uint32_t job_class) {
  add_number(subject, id);
  if (job_class) subject->values[subject->count++] = des_string_value(des_class_name(network, job_class));
}

static void add_arrival(des_subject *subject, const des_source *source) {
  add_number(subject, source->arrivals + 1);
  const des_network *network = source->network;
  if (!network) return;
  add_job(subject, network, network->jobs_made + 1, source->job_class);
}

des_subject des_subject_of(const des_sim *sim, des_handle handle) {
  des_subject subject = {0};
  uint32_t index = des_heap_find(&sim->heap, handle);
  if (index == DES_NO_SLOT) return subject;
  const void *context = sim->heap.slots[index].context;
  const des_station_job *job = NULL;
  const des_request *request = context;
  switch (sim->heap.slots[index].type->about) {
  case DES_ABOUT_SOURCE: add_arrival(&subject, context); break;
  case DES_ABOUT_JOB: job = context; break;
  case DES_ABOUT_SHARED_STATION: job = (const des_station_job *)((const des_station *)context)->serving.first; break;
  case DES_ABOUT_REQUEST: subject.process = request->is_of_process ? request->context : NULL; break;
  case DES_ABOUT_PROCESS: subject.process = context; break;
  case DES_ABOUT_NOTHING: break;
  }
  if (job) add_job(&subject, job->network, job->id, job->job_class);
  if (subject.process) add_number(&subject, subject.process->object.serial);
  return subject;
}
