/* Requests for several resources at once. Those that wait for the same things share a claimant, which lasts while any
 * waits. A request is pinned to, and its line is listed at, the first resource that it names. */
#include "core/text.h"
#include "queueing/claims.h"

typedef struct des_joint_line {
  des_claimant claimant;
  struct des_joint_line *next, **link;
  bool is_in_use; /* while a request takes its units, which may evict others and so empty the line */
} des_joint_line;

static bool has_needs(const des_claimant *claimant, const des_need *needs, size_t count) {
  const des_option *option = claimant->options, *end = option + claimant->option_count;
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < needs[i].count; j++, option++) {
      const des_units *units = &needs[i].any[j];
      if (option == end || option->resource != units->resource || option->is_last != (j + 1 == needs[i].count) ||
          option->amount != fmax(1, units->amount) || option->speed != (units->speed > 0 ? units->speed : 1))
        return false;
    }
  return option == end;
}

static void close_if_empty(des_claimant *claimant) {
  des_joint_line *line = (des_joint_line *)claimant;
  des_reconsider(claimant);
  if (claimant->line.first || line->is_in_use) return;
  *line->link = line->next;
  if (line->next) line->next->link = line->link;
  des_delist(claimant);
  des_free(&claimant->sim->allocator, line);
}

static void quit_line(des_claimant *claimant, des_request *request) {
  des_line_leave(&claimant->line, &request->place);
  des_count_waiter(claimant, -1);
  request->claimant = NULL;
}

static void end_holds(des_request *request, des_hold_end end) {
  request->is_holding = false;
  des_end_holds(&request->grants.holds, end);
}

static des_status leave(des_request *request) {
  des_claimant *claimant = request->claimant;
  if (claimant) {
    quit_line(claimant, request);
    des_count_reneging(claimant, request->place.since);
    close_if_empty(claimant);
  }
  end_holds(request, DES_HOLD_IS_DONE);
  des_dispatch(request->object->sim, false);
  return DES_OK;
}

const des_request_kind des_joint_kind = {"acquire", leave, NULL};

static void evicted(void *holder, des_preemption preemption) {
  (void)preemption;
  des_request *request = holder;
  des_sim *sim = request->object->sim;
  end_holds(request,
            des_has_only_just_started(sim, &request->first_start) ? DES_HOLD_IS_UNDONE : DES_HOLD_IS_BROKEN_OFF);
  if (request->is_of_process) {
    request->answer = DES_PREEMPTED;
    sim->process_hooks->evicted(request);
  } else {
    des_request_settle(request, DES_PREEMPTED);
  }
}

static bool ends_now(const void *holder) {
  const des_request *request = holder;
  return request->is_of_process && request->object->sim->process_hooks->hold_ends_now(request->context);
}

static const des_hold_kind part = {{"acquire", NULL, NULL}, evicted, ends_now, false};

static void take(des_joint_line *line, des_request *request, const des_choice *choice) {
  des_rank rank = des_rank_of_request(request);
  request->is_holding = request->has_held = line->is_in_use = true;
  request->first_start.time = request->object->sim->now;
  for (size_t i = 0; i < choice->count; i++)
    des_take(choice->options[i], &rank, &part, request, false, &request->grants.holds);
  line->is_in_use = false;
}

static bool rank_first(const des_claimant *claimant, des_rank *rank) {
  *rank = des_rank_of_request(des_request_at(claimant->line.first));
  return true;
}

/* It is settled first, so that if it evicts a grant of its own process, that does not find it waiting. */
static void start_first(des_claimant *claimant, const des_choice *choice) {
  des_request *request = des_request_at(claimant->line.first);
  quit_line(claimant, request);
  des_request_settle(request, DES_DONE);
  take((des_joint_line *)claimant, request, choice);
  close_if_empty(claimant);
}

static bool can_progress(const des_claimant *claimant) {
  return des_shifts_will_meet(claimant, &(des_outlook){.counts_holders = true});
}

static const des_claimant_kind joint = {rank_first, start_first, can_progress, NULL};

static des_status line_for(des_resource *first, const des_need *needs, size_t count, des_joint_line **found) {
  des_sim *sim = first->object.sim;
  for (*found = first->joint_lines; *found; *found = (*found)->next)
    if (has_needs(&(*found)->claimant, needs, count)) return DES_OK;
  des_joint_line *line = des_allocate(&sim->allocator, 1, sizeof *line);
  if (!line) return des_fail_memory(sim);
  *line = (des_joint_line){{.kind = &joint, .sim = sim}, first->joint_lines, &first->joint_lines, false};
  des_status status = des_enlist(&line->claimant, needs, count, NULL, NULL);
  if (status != DES_OK) {
    des_free(&sim->allocator, line);
    return status;
  }
  if (line->next) line->next->link = &line->next;
  *found = first->joint_lines = line;
  return DES_OK;
}

des_status des_request_jointly(des_request *request, const des_need *needs, size_t count) {
  des_sim *sim = request->object->sim;
  des_joint_line *line = NULL;
  DES_TRY(line_for((des_resource *)request->object, needs, count, &line));
  des_claimant *claimant = &line->claimant;
  request->kind = &des_joint_kind;
  request->grants.holds = NULL;
  request->claimant = NULL;
  request->ticket = ++sim->tickets;
  for (size_t i = 0; i < claimant->option_count; i++) claimant->options[i].resource->calls++;
  des_choice choice;
  if (des_line_would_lead(&claimant->line, request->place.priority) &&
      des_choose(claimant, request->place.priority, &choice)) {
    des_request_reply(request, DES_DONE);
    take(line, request, &choice);
  } else {
    request->claimant = claimant;
    des_line_join(&claimant->line, &request->place);
    des_count_waiter(claimant, 1);
  }
  close_if_empty(claimant);
  des_dispatch(sim, false);
  return DES_OK;
}

void des_note_timeout(const des_need *needs, size_t count) {
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < needs[i].count; j++) needs[i].any[j].resource->has_had_timeout = true;
}

des_status des_acquire_all(des_sim *sim, const des_need *needs, size_t count, const des_wait *wait,
                           des_request **published) {
  if (!count) return des_fail(sim, DES_ERROR_ARGUMENT, "the list of needs is empty");
  DES_TRY(des_check_needs(sim, "the request", DES_NEEDS, needs, count));
  des_request *request;
  DES_TRY(des_request_open(&needs->any->resource->object, wait, &request));
  if (wait->has_timeout && wait->timeout < INFINITY) des_note_timeout(needs, count);
  return des_request_publish(request, des_request_jointly(request, needs, count), wait, published);
}

des_request *des_request_behind(des_request *holder) {
  return !holder->is_hold ? holder : holder->kind == &part.request ? holder->context : NULL;
}

double des_request_units(const des_request *request, const des_resource *resource) {
  const des_object *object = (const des_object *)resource;
  if (request->kind != &des_joint_kind) return request->is_holding && request->object == object ? request->amount : 0;
  double units = 0;
  for (const des_request *hold = request->grants.holds; hold; hold = hold->hold.next)
    if (hold->object == object) units += hold->amount;
  return units;
}

double des_request_speed(const des_request *request) {
  double speed = 1;
  const des_request *hold = request->kind == &des_joint_kind ? request->grants.holds : NULL;
  for (; hold; hold = hold->hold.next) speed *= hold->hold.speed;
  return speed;
}

size_t des_resource_count_requests(const des_resource *resource) {
  size_t count = resource->waiting.count;
  for (const des_joint_line *line = resource->joint_lines; line; line = line->next) count += line->claimant.line.count;
  if (!resource->object.sim->dispatcher) return count + resource->holding.count;
  for (des_place *place = resource->holding.first; place; place = place->next) {
    des_request *holder = des_request_at(place), *request = des_request_behind(holder);
    count += request == holder || (request && request->grants.holds == holder);
  }
  return count;
}

bool des_is_joint(const des_claimant *claimant) { return claimant->kind == &joint; }

void des_free_joint_lines(des_resource *resource) {
  const des_allocator *allocator = &resource->object.sim->allocator;
  for (des_joint_line *line = resource->joint_lines, *next; line; line = next) {
    next = line->next;
    des_free(allocator, line->claimant.options);
    des_free(allocator, line);
  }
}
