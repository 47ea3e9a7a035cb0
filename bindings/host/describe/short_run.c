/* Watches the first events of a run, and keeps a row of counts for each place in the model that acts. */
#include <math.h>
#include <time.h>

#include "core/report.h"
#include "core/text.h"
#include "host/debug/subject.h"
#include "host/describe/facts.h"
#include "host/internal.h"
#include "lua/core/draws.h"
#include "lua/processes/deeds.h"
#include "queueing/resource.h"

enum { MOST_EVENTS = 100000, MOST_SECONDS = 5, MOST_ROWS = 5000, MOST_ROWS_FOR_A_STREAM = 6, KEY_SIZE = 768 };

typedef struct row {
  struct row *next;
  const char *section, *owner, *place, *subject; /* they follow the key */
  des_draw_count sum;                            /* how often it happened, and the sum of its draws, holds or waits */
  uint64_t waited, served, refused, gave_up, interrupted;
  char key[];
} row;

typedef struct open_wait {
  row *row; /* NULL if the process does not wait */
  double since;
  bool is_in_line;
} open_wait;

typedef struct watcher {
  const des_allocator *allocator; /* not the budget's: watching must not change whether the run fits */
  des_names rows;
  row *first, **last;
  open_wait *waits; /* by the process's id */
  size_t wait_count, wait_capacity;
  des_draw_watch draws;
  bool is_incomplete, is_whole_run, has_joint_requests;
} watcher;

/* NULL if there is none, and none is to be or can be made. */
static row *find_row(watcher *self, const char *section, const char *owner, const char *place, const char *subject,
                     bool may_make) {
  char key[KEY_SIZE];
  snprintf(key, sizeof key, "%s\037%.200s\037%s\037%s", section, owner, place, subject);
  row *found = des_names_find(&self->rows, key);
  if (found || !may_make) return found;
  size_t size = strlen(key) + strlen(owner) + strlen(place) + strlen(subject) + 4;
  row *made = self->rows.count < MOST_ROWS ? des_allocate(self->allocator, 1, sizeof *made + size) : NULL;
  if (made) {
    char *end = stpcpy(made->key, key);
    made->section = section;
    made->owner = ++end;
    made->place = end = stpcpy(end, owner) + 1;
    made->subject = end = stpcpy(end, place) + 1;
    stpcpy(end, subject);
  }
  if (!made || !des_names_add(self->allocator, &self->rows, made->key, made)) {
    des_free(self->allocator, made);
    self->is_incomplete = true;
    return NULL;
  }
  *self->last = made;
  self->last = &made->next;
  return made;
}

static row *count(watcher *self, const char *section, const char *owner, const char *place, const char *subject) {
  row *found = find_row(self, section, owner, place, subject, true);
  if (found) found->sum.count++;
  return found;
}

/* A model may make a distribution for each customer, so a stream's later ones share a row. */
static des_draw_count *find_draws(const char *stream, const char *distribution, void *context) {
  row *found = find_row(context, "draws", stream, "", distribution, false);
  if (found) return &found->sum;
  const row *kinds = count(context, "stream", stream, "", "");
  bool is_own = kinds && kinds->sum.count <= MOST_ROWS_FOR_A_STREAM;
  found = find_row(context, "draws", stream, "", is_own ? distribution : "other distributions", true);
  return found ? &found->sum : NULL;
}

static open_wait *wait_of(watcher *self, const des_lua_process *process) {
  if (!des_reserve(self->allocator, &self->waits, &self->wait_capacity, process->id + 1, sizeof *self->waits)) {
    self->is_incomplete = true;
    return NULL;
  }
  while (self->wait_count <= process->id) self->waits[self->wait_count++] = (open_wait){0};
  return &self->waits[process->id];
}

static row *count_deed(watcher *self, const char *section, const des_lua_deed *deed) {
  const des_lua_process *process = deed->process;
  des_lua_deed typical = *deed; /* without what differs from one time to the next */
  typical.joint = NULL;
  if (!deed->object || deed->object->kind != &des_resource_kind) typical.amount = NAN;
  return count(self, section, des_lua_site_label(process->object.owner, process->spawned).text,
               des_lua_wait_line(process).text, des_lua_deed_object(&typical).text);
}

static void begin_wait(watcher *self, const des_lua_deed *deed, open_wait *wait) {
  bool is_hold = deed->kind == DES_DEED_HOLDS;
  row *asks = count_deed(self, !is_hold ? "waits" : deed->duration < INFINITY ? "holds" : "sleeps", deed);
  if (!asks) return;
  if (is_hold) asks->sum.total += deed->duration;
  asks->served += deed->kind == DES_DEED_GETS || deed->kind == DES_DEED_USES;
  asks->refused += deed->kind == DES_DEED_FINDS_FULL;
  asks->waited += deed->kind == DES_DEED_WAITS;
  *wait = (open_wait){NULL, des_now(des_lua_engine(&deed->process->object)), deed->kind == DES_DEED_WAITS};
  if (deed->kind >= DES_DEED_HOLDS) wait->row = asks;
}

static void end_wait(const des_lua_deed *deed, open_wait *wait) {
  row *asks = wait->row;
  wait->row = NULL;
  if (!asks) return;
  asks->gave_up += deed->kind == DES_DEED_GIVES_UP;
  asks->interrupted += deed->kind == DES_DEED_IS_INTERRUPTED;
  if (deed->kind != DES_DEED_IS_SERVED || !wait->is_in_line) return;
  asks->served++;
  asks->sum.total += deed->served_at - wait->since;
}

/* For a resource's offered load: how often it was asked, and how often in vain. */
static void count_demand(watcher *self, const des_lua_deed *deed) {
  self->has_joint_requests |= deed->joint != NULL;
  if (!deed->object || deed->object->kind != &des_resource_kind || !deed->object->name) return;
  row *demand = find_row(self, "demand", deed->object->name, "", "", true);
  if (!demand || deed->kind == DES_DEED_IS_SERVED || deed->kind == DES_DEED_RELEASES) return;
  demand->sum.count += deed->kind != DES_DEED_GIVES_UP;
  demand->refused += deed->kind == DES_DEED_GIVES_UP || deed->kind == DES_DEED_FINDS_FULL;
}

static void see_deed(const des_lua_deed *deed, void *context) {
  watcher *self = context;
  open_wait *wait = wait_of(self, deed->process);
  if (!wait) return;
  count_demand(self, deed);
  switch (deed->kind) {
  case DES_DEED_RELEASES: break;
  case DES_DEED_IS_SERVED:
  case DES_DEED_GIVES_UP:
  case DES_DEED_IS_INTERRUPTED:
  case DES_DEED_ENDS:
  case DES_DEED_FAILS: end_wait(deed, wait); break;
  default: begin_wait(self, deed, wait);
  }
}

static des_status see_event(des_sim *sim, const des_event *event, void *context) {
  const des_lua_process *process = des_subject_of(sim, event->handle).process;
  if (!process)
    count(context, "events", event->name, "", "");
  else if (process->state == DES_LUA_UNSTARTED)
    count(context, "starts", des_lua_site_label(sim->binding, process->spawned).text, "", "");
  return DES_OK;
}

static des_status attach(des_sim *engine, void *context) {
  watcher *self = context;
  des_lua_sim *sim = engine->binding;
  sim->see_deed = see_deed;
  sim->deed_context = self;
  sim->draw_watch = &self->draws;
  des_on_event(engine, see_event, self);
  return DES_OK;
}

static des_status keep_measure(const des_measure *measure, void *context) {
  static const char *const wanted[] = {".utilization", ".throughput", ".wait", ".length", ".level", ".mean"};
  const char *ending = strrchr(measure->name, '.');
  for (size_t i = 0; ending && i < DES_COUNT(wanted); i++) {
    row *kept = strcmp(ending, wanted[i]) == 0 ? count(context, "measures", measure->name, "", "") : NULL;
    if (kept) kept->sum.total = measure->value;
  }
  return DES_OK;
}

static des_status keep_measures(des_sim *sim, void *self) { return des_own_measures(sim, keep_measure, self); }

static void push_row(lua_State *L, const row *counts) {
  lua_newtable(L);
  des_lua_set_text(L, "section", counts->section);
  des_lua_set_text(L, "owner", counts->owner);
  des_lua_set_text(L, "place", counts->place);
  des_lua_set_text(L, "subject", counts->subject);
  des_lua_set_count(L, "count", counts->sum.count);
  des_lua_set_float(L, "total", counts->sum.total);
  des_lua_set_count(L, "waited", counts->waited);
  des_lua_set_count(L, "served", counts->served);
  des_lua_set_count(L, "refused", counts->refused);
  des_lua_set_count(L, "gave_up", counts->gave_up);
  des_lua_set_count(L, "interrupted", counts->interrupted);
}

static void set_facts(lua_State *L, des_sim *sim, const void *context) {
  const watcher *self = context;
  des_lua_set_float(L, "time", des_now(sim));
  des_lua_set_count(L, "events", des_event_count(sim));
  des_lua_set_boolean(L, "is_whole", self->is_whole_run);
  des_lua_set_boolean(L, "is_incomplete", self->is_incomplete);
  lua_newtable(L);
  for (const row *counts = self->first; counts; counts = counts->next) {
    push_row(L, counts);
    des_lua_append(L);
  }
  lua_setfield(L, -2, "rows");
  lua_newtable(L);
  for (const des_object *object = sim->first_object; object; object = object->next) {
    if (!object->name) continue;
    lua_newtable(L);
    des_lua_set_text(L, "name", object->name);
    des_lua_set_text(L, "noun", object->kind->noun);
    const des_resource *resource = object->kind == &des_resource_kind ? (const des_resource *)object : NULL;
    /* Only if all who ask for it were counted. */
    if (resource && !resource->named_by && !self->has_joint_requests)
      des_lua_set_count(L, "waiting", des_resource_waiting(resource));
    des_lua_append(L);
  }
  lua_setfield(L, -2, "objects");
}

/* By the processor's time, so that a busy machine gives the same text. The wall clock is cheaper, and is asked first.
 */
static bool has_time_left(double wall_start, clock_t start) {
  return des_wall_clock() < wall_start + MOST_SECONDS ||
         (double)(clock() - start) < MOST_SECONDS * (double)CLOCKS_PER_SEC;
}

static des_status run_briefly(des_instance *instance, watcher *self) {
  DES_TRY(des_instance_start(instance));
  double wall_start = des_wall_clock();
  clock_t start = clock();
  bool ran = true;
  for (int i = 0; ran && i < MOST_EVENTS && has_time_left(wall_start, start); i++)
    DES_TRY(des_instance_step(instance, &ran));
  self->is_whole_run = !ran;
  return des_instance_call_engine(instance, keep_measures, self);
}

/* Finalizers may yet draw or end processes as the instance is freed. */
static void detach(des_sim *engine) {
  if (!engine) return;
  des_lua_sim *sim = engine->binding;
  sim->see_deed = NULL;
  sim->draw_watch = NULL;
  des_on_event(engine, NULL, NULL);
}

des_status des_describe_short_run(des_instance *instance, des_description_reader reader) {
  watcher self = {.allocator = &instance->state.model->allocator, .last = &self.first};
  self.draws = (des_draw_watch){.find = find_draws, .context = &self};
  instance->before_setup = (des_hook){attach, &self};
  des_status status = run_briefly(instance, &self);
  instance->before_setup = (des_hook){0};
  detach(instance->state.sim);
  if (status == DES_OK)
    status = des_put_in_words(&(des_wording){instance, "describe/short_run", set_facts, &self, reader, false});
  for (row *counts = self.first, *next; counts; counts = next) {
    next = counts->next;
    des_free(self.allocator, counts);
  }
  des_names_free(self.allocator, &self.rows);
  des_free(self.allocator, self.waits);
  return status;
}
