/* Jobs and orders, and their form as bytes. */
#include "experiment/experiment.h"
#include "experiment/outcome.h"

void des_job_encode(const des_job *job, unsigned char bytes[DES_JOB_SIZE]) {
  const uint64_t words[DES_JOB_SIZE / 8] = {
      job->number,
      job->scenario,
      job->kind,
      job->seed,
      job->replication,
      des_double_bits(job->duration),
      des_double_bits(job->warmup),
      job->batches,
  };
  for (size_t i = 0; i < DES_COUNT(words); i++) des_store_integer(bytes + 8 * i, words[i], 8);
}

bool des_job_is_sound(const des_job *job) {
  bool is_sliced = job->batches || job->kind == DES_JOB_PILOT;
  return job->kind <= DES_JOB_RESAMPLED && job->replication > 0 && job->batches <= DES_MAX_BATCHES &&
         job->warmup >= 0 && job->duration >= job->warmup && (isfinite(job->duration) || !is_sliced);
}

des_status des_job_decode(const unsigned char bytes[DES_JOB_SIZE], des_job *job) {
  uint64_t words[DES_JOB_SIZE / 8];
  for (size_t i = 0; i < DES_COUNT(words); i++) words[i] = des_load_integer(bytes + 8 * i, 8);
  if (words[2] > DES_JOB_RESAMPLED) return DES_ERROR_ARGUMENT;
  *job = (des_job){.number = words[0],
                   .scenario = words[1],
                   .kind = (des_job_kind)words[2],
                   .seed = words[3],
                   .replication = words[4],
                   .duration = des_bits_double(words[5]),
                   .warmup = des_bits_double(words[6]),
                   .batches = words[7]};
  return des_job_is_sound(job) ? DES_OK : DES_ERROR_ARGUMENT;
}

des_job_order des_experiment_order(const des_experiment *experiment, const des_job *job) {
  return (des_job_order){.job = *job,
                         .terminating = experiment->plan.terminating,
                         .drain = experiment->plan.drain,
                         .may_fail = des_plan_explores(&experiment->plan) || job->kind == DES_JOB_RESAMPLED,
                         .base = experiment->outline.present,
                         .given = des_scenario_given(&experiment->scenarios, (size_t)job->scenario)};
}

static void write_param(des_writer *writer, des_param param) {
  des_value value = param.value;
  des_write_text(writer, param.name);
  des_write_integer(writer, value.type, 1);
  if (value.type == DES_TYPE_NUMBER)
    des_write_integer(writer, des_double_bits(value.number), 8);
  else if (value.type == DES_TYPE_INTEGER || value.type == DES_TYPE_BOOLEAN)
    des_write_integer(writer, value.type == DES_TYPE_INTEGER ? (uint64_t)value.integer : value.boolean, 8);
  else
    des_write_text(writer, value.string);
}

static des_param read_param(des_reader *reader) {
  const char *name = des_read_text(reader);
  switch (des_read_integer(reader, 1)) {
  case DES_TYPE_NUMBER: return (des_param){name, des_number_value(des_bits_double(des_read_integer(reader, 8)))};
  case DES_TYPE_INTEGER: return (des_param){name, des_integer_value((int64_t)des_read_integer(reader, 8))};
  case DES_TYPE_BOOLEAN: return (des_param){name, des_boolean_value(des_read_integer(reader, 8))};
  case DES_TYPE_OTHER: return (des_param){name, des_list_value(des_read_text(reader))};
  default: return (des_param){name, des_string_value(des_read_text(reader))};
  }
}

void *des_order_encode(const des_job_order *order, const des_allocator *allocator, size_t *size) {
  des_writer writer = {.allocator = allocator};
  unsigned char job[DES_JOB_SIZE];
  des_job_encode(&order->job, job);
  des_write_bytes(&writer, job, sizeof job);
  des_write_integer(&writer, order->terminating, 1);
  des_write_integer(&writer, order->drain, 1);
  des_write_integer(&writer, order->may_fail, 1);
  des_write_integer(&writer, order->given.count, 4);
  for (size_t i = 0; i < order->given.count; i++) write_param(&writer, order->given.items[i]);
  *size = writer.size;
  if (!writer.failed) return writer.bytes;
  des_free(allocator, writer.bytes);
  return NULL;
}

des_status des_order_decode(const void *bytes, size_t size, const des_allocator *allocator, des_job_order *order) {
  des_reader reader = {.bytes = bytes, .left = size};
  *order = (des_job_order){0};
  const unsigned char *job = des_read_bytes(&reader, DES_JOB_SIZE);
  order->terminating = des_read_integer(&reader, 1);
  order->drain = des_read_integer(&reader, 1);
  order->may_fail = des_read_integer(&reader, 1);
  size_t count = (size_t)des_read_integer(&reader, 4);
  if (reader.failed || count > reader.left) return DES_ERROR_ARGUMENT;
  des_param *params = des_allocate(allocator, count + 1, sizeof *params);
  if (!params) return DES_ERROR_MEMORY;
  order->given = (des_param_list){params, count};
  for (size_t i = 0; i < count; i++) params[i] = read_param(&reader);
  return reader.failed || reader.left ? DES_ERROR_ARGUMENT : des_job_decode(job, &order->job);
}
