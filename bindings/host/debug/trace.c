/* Events, on their way to the host's trace callback. */
#include "host/debug/trace.h"

#include "host/debug/subject.h"
#include "host/instance/state.h"
#include "lua/module.h"
#include "lua/processes/deeds.h"

enum { MOST_DEEDS_IN_A_TURN = 100 };

void des_model_limit_trace(des_model *model, double from, double to) {
  model->has_trace_window = true;
  model->trace_from = from;
  model->trace_to = to;
}

static bool is_wanted(const des_state *state, double time) {
  const des_model *model = state->model;
  return state->is_traced && (!model->has_trace_window || (time >= model->trace_from && time <= model->trace_to));
}

void des_model_on_deed(des_model *model, des_deed_listener *hear) { model->hear_deed = hear; }

bool des_trace_is_of_process(const des_trace *trace) { return des_subject_of(trace->sim, trace->event.handle).process; }

static void trace_deed(const des_lua_deed *deed, void *context) {
  des_state *state = context;
  if (deed->process != state->traced_process) return;
  bool is_last = deed->kind >= DES_DEED_HOLDS;
  if (is_last) state->traced_process = NULL;
  if (!is_last && state->deeds_told > MOST_DEEDS_IN_A_TURN) return;
  char text[2 * sizeof(des_label)] = "...";
  if (is_last || state->deeds_told++ < MOST_DEEDS_IN_A_TURN) des_lua_deed_text(deed, text, sizeof text);
  state->model->hear_deed(text, is_last, state->model->trace_context);
}

static void follow_process(des_state *state, des_lua_sim *sim, const des_lua_process *process) {
  state->traced_process = process;
  state->deeds_told = 0;
  sim->see_deed = trace_deed;
  sim->deed_context = state;
}

des_status des_state_trace_event(des_sim *sim, const des_event *event, void *context) {
  des_state *state = context;
  if (!is_wanted(state, event->time)) return DES_OK;
  int count = 0;
  lua_State *L = des_lua_push_event_arguments(sim, event, &count);
  /* Not from the budget: watching a run must not change whether it fits. */
  const des_allocator *allocator = &state->model->allocator;
  des_value *values = count ? des_allocate(allocator, (size_t)count, sizeof(des_value) + sizeof(des_label)) : NULL;
  des_status status = DES_ERROR_MEMORY;
  sim->message[0] = '\0';
  if (values || !count) {
    for (int i = 0; i < count; i++) values[i] = des_value_at(L, i - count, (des_label *)(values + count) + i);
    des_subject subject = des_subject_of(sim, event->handle);
    des_trace seen = {.event = *event,
                      .arguments = count ? values : subject.values,
                      .argument_count = count ? (size_t)count : subject.count,
                      .sim = sim,
                      .instance = state->instance,
                      .is_first = !state->has_traced};
    state->has_traced = true;
    if (state->model->hear_deed) follow_process(state, sim->binding, subject.process);
    status = state->model->trace(&seen, state->model->trace_context);
  }
  des_free(allocator, values);
  if (count) lua_pop(L, count);
  if (status != DES_OK) des_state_trip_for_host(state, sim, status);
  return state->verdict ? des_fail(sim, state->verdict, "%s", state->verdict_cause) : DES_OK;
}

void des_state_trace_sim(des_state *state, des_sim *sim) {
  if (!state->is_traced) return;
  des_on_event(sim, des_state_trace_event, state);
  if (!state->model->has_trace_window) return;
  sim->trace_from = state->model->trace_from;
  sim->trace_to = state->model->trace_to;
}
