#include "core/sim.h"

#include <stdarg.h>
#include <stdio.h>

const char *des_version(void) { return DES_VERSION_TEXT; }

des_status des_sim_new(uint64_t seed, uint64_t replication, const des_allocator *allocator, des_sim **made) {
  des_allocator chosen = des_allocator_or_default(allocator);
  des_sim *sim = *made = des_allocate(&chosen, 1, sizeof *sim);
  if (!sim) return DES_ERROR_MEMORY;
  sim->allocator = chosen;
  sim->ticks_per_unit = 1;
  sim->seed = seed;
  sim->replication = replication;
  sim->max_events_at_one_time = DES_DEFAULT_EVENTS_AT_ONE_TIME;
  if (des_heap_init(&chosen, &sim->heap)) return DES_OK;
  des_sim_free(sim);
  *made = NULL;
  return DES_ERROR_MEMORY;
}

void des_sim_free(des_sim *sim) {
  if (!sim) return;
  des_allocator allocator = sim->allocator;
  while (sim->last_object) des_object_free(sim->last_object);
  des_names_free(&allocator, &sim->object_names);
  des_names_free(&allocator, &sim->stream_names);
  des_names_free(&allocator, &sim->callback_names);
  des_pool_free(&allocator, &sim->requests);
  des_heap_free(&allocator, &sim->heap);
  des_free(&allocator, sim->reset_hooks);
  des_free(&allocator, sim->triggers);
  des_free(&allocator, sim);
}

double des_now(const des_sim *sim) { return sim->now; }

uint64_t des_event_count(const des_sim *sim) { return sim->events; }

const char *des_message(const des_sim *sim) { return sim->message; }

des_status des_fail(des_sim *sim, des_status status, const char *format, ...) {
  char message[DES_MESSAGE_SIZE] = ""; /* the old message may be among the arguments */
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  memcpy(sim->message, message, sizeof message);
  sim->failures++;
  return status;
}

des_status des_fail_memory(des_sim *sim) { return des_fail(sim, DES_ERROR_MEMORY, "not enough memory"); }

void des_fault(des_sim *sim, des_status status) {
  if (sim->fault != DES_OK) return;
  sim->fault = status;
  sim->attention |= DES_ATTEND_FAULT;
  memcpy(sim->fault_message, sim->message, sizeof sim->message);
}

des_status des_check_fault(des_sim *sim) {
  return sim->fault == DES_OK ? DES_OK : des_fail(sim, sim->fault, "%s", sim->fault_message);
}

void des_on_warning(des_sim *sim, void (*warn)(const char *text, void *context), void *context) {
  sim->warn = warn;
  sim->warn_context = context;
}

void des_warn(des_sim *sim, const char *format, ...) {
  sim->warnings++;
  if (!sim->warn) return;
  char text[4 * DES_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  sim->warn(text, sim->warn_context);
}
