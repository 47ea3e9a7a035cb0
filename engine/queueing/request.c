#include "queueing/request.h"

#include <math.h>

#include "core/text.h"

static des_status fire_wake(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_request *request = context;
  assert(request->kind && request->answer != DES_WAITING && !request->was_told);
  request->event = DES_NO_SLOT;
  request->was_told = true;
  if (request->kind->deliver) request->kind->deliver(request);
  return request->wake(sim, request, request->context);
}

static des_status fire_timeout(des_sim *sim, void *context, des_event_data data) {
  des_request *request = context;
  assert(request->answer == DES_WAITING && !request->is_holding);
  request->event = DES_NO_SLOT;
  DES_TRY(request->kind->leave(request));
  request->answer = DES_TIMED_OUT;
  return fire_wake(sim, context, data);
}

void des_request_describe(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)data;
  const des_request *request = context;
  if (request->is_of_process)
    sim->process_hooks->describe(request->context, name, size);
  else
    des_append(name, size, "%s at %s", request->kind->verb, des_object_label(request->object).text);
  if (request->answer == DES_WAITING && !request->is_holding) des_append(name, size, " times out");
}

void des_request_settle(des_request *request, des_answer answer) {
  static const des_event_type wake = {.fire = fire_wake, .describe = des_request_describe, .about = DES_ABOUT_REQUEST};
  des_sim *sim = request->object->sim;
  assert(answer != DES_WAITING);
  request->answer = (uint8_t)answer;
  request->was_told = false;
  des_event_drop(sim, &request->event);
  request->event = des_event_follow(sim, sim->now, &wake, request);
}

void des_request_resume_timeout(des_request *request) {
  static const des_event_type type = {
      .fire = fire_timeout, .describe = des_request_describe, .about = DES_ABOUT_REQUEST};
  des_sim *sim = request->object->sim;
  double end = request->first_start.gives_up_at;
  if (end < INFINITY) request->event = des_event_follow(sim, end, &type, request);
}

void des_request_set_timeout(des_request *request, double timeout) {
  if (timeout == INFINITY || request->answer != DES_WAITING) return;
  request->first_start.gives_up_at = des_from_now(request->object->sim, timeout);
  if (!request->has_held) des_request_resume_timeout(request);
}

des_status des_request_end(des_request *request) {
  if (!request) return DES_OK;
  if (!request->kind) return DES_ERROR_STATE; /* ended already, and its record not yet used again */
  des_event_drop(request->object->sim, &request->event);
  des_status status = request->kind->leave(request);
  des_request_free(request);
  return status;
}

des_answer des_request_answer(const des_request *request) { return request->answer; }

des_status des_request_open(des_object *object, const des_wait *wait, des_request **request) {
  des_sim *sim = object->sim;
  *request = NULL;
  if (!wait || !wait->wake) return des_fail(sim, DES_ERROR_ARGUMENT, "a request needs a callback to wake");
  if (isnan(wait->priority)) return des_fail_delay(sim, "priority", wait->priority);
  if (wait->has_timeout) DES_TRY(des_check_delay(sim, "timeout", wait->timeout));
  DES_TRY(des_event_reserve(sim));
  *request = des_request_new(object, wait->priority, wait->wake, wait->context);
  return *request ? DES_OK : DES_ERROR_MEMORY;
}

des_status des_request_publish(des_request *request, des_status status, const des_wait *wait, des_request **published) {
  if (status != DES_OK) {
    des_request_free(request);
    return status;
  }
  if (request->answer != DES_WAITING) des_request_settle(request, request->answer);
  if (wait->has_timeout) des_request_set_timeout(request, wait->timeout);
  if (published) *published = request;
  return DES_OK;
}
