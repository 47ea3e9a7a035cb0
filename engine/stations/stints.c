/* One service at a workshop, from its start until its last job has moved on.
 *
 * Its needs go back when the service ends, and its server when no job of its is left. All that is freed at one end is
 * dispatched together, before the job moves on, so that the best of those who wait can have it all. */
#include "core/checkpoint.h"
#include "core/text.h"
#include "queueing/quantity.h"
#include "stations/workshop.h"

des_stint *des_stint_new(des_lane *lane) {
  des_sim *sim = lane->station->object.sim;
  des_stint *stint = des_pool_take(&sim->allocator, &lane->station->network->stints);
  if (DES_UNLIKELY(!stint)) {
    des_fault(sim, des_fail_memory(sim));
    return NULL;
  }
  stint->jobs = (des_line){0};
  stint->lane = lane;
  stint->server = NULL;
  stint->work = NAN;
  stint->kept_speed = 1;
  stint->size = stint->staying = stint->taken = 0;
  stint->is_first_run = true;
  assert(!stint->holds && !stint->is_relieved && !stint->is_blocked);
  return stint;
}

void des_stint_add(des_stint *stint, des_station_job *job) {
  des_station *station = job->station;
  if (!stint->size) stint->leader = job;
  if (DES_UNLIKELY(job->started == DES_START_UNDONE) && isnan(stint->work)) stint->work = stint->left = job->duration;
  des_end_wait(station, job);
  job->resets = des_note_first_start(station->object.sim, &job->first_start);
  des_count_serving(station, job, 1);
  des_line_append(&stint->jobs, &job->place);
  stint->staying = ++stint->size;
}

static des_status fire_end(des_sim *sim, void *context, des_event_data data);

const des_event_type des_end_of_stint = {.fire = fire_end,
                                         .describe = des_describe_job_event,
                                         .is_needed = des_end_of_stint_is_needed,
                                         .about = DES_ABOUT_JOB};

static void start_changeover(des_stint *stint, des_station_job *leader) {
  des_station *station = leader->station;
  des_setup *setup = &stint->server->setup;
  const des_quantity *changeover = des_changeover_before(stint);
  if (!setup->is_made || setup->job_class != leader->job_class)
    *setup = (des_setup){changeover ? des_draw_delay(&station->object, "changeover", changeover, leader) : 0,
                         leader->job_class, true};
  stint->works_from = des_from_now(station->object.sim, setup->left);
}

/* A changeover and the service after it are one event. */
static void start_clock(des_stint *stint) {
  des_station_job *leader = stint->leader;
  des_station *station = leader->station;
  des_sim *sim = station->object.sim;
  if (DES_UNLIKELY(stint->server)) start_changeover(stint, leader);
  if (DES_LIKELY(isnan(stint->work)))
    stint->work = stint->left =
        des_draw_delay(&station->object, "service", &leader->treatment->rules[DES_SERVICE], leader);
  double time = stint->left / stint->speed;
  double end = DES_LIKELY(stint->works_from == sim->now) ? des_from_now(sim, time)
               : stint->works_from < INFINITY            ? des_time_sum(sim, stint->works_from, time)
                                                         : INFINITY;
  stint->event = des_event_follow(sim, end, &des_end_of_stint, leader);
}

static des_status fire_start(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_station_job *leader = context;
  leader->stint->event = DES_NO_SLOT;
  start_clock(leader->stint);
  des_workshop_shed(leader->station);
  des_dispatch(sim, true);
  return DES_OK;
}

static void describe_start(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  des_append(name, size, "start of service at %s",
             des_object_label(&((des_station_job *)context)->station->object).text);
}

static bool would_call_model(const des_stint *stint) {
  const des_quantity *changeover = stint->server ? des_changeover_before(stint) : NULL;
  return (isnan(stint->work) && stint->leader->treatment->rules[DES_SERVICE].function) ||
         (changeover && changeover->function);
}

DES_INLINE void take_server(des_station *station, des_stint *stint) {
  des_workshop *workshop = station->workshop;
  assert(des_workshop_has_free_server(station));
  workshop->busy++;
  if (DES_LIKELY(!station->tracks_serving))
    des_line_append(&workshop->running, &stint->place);
  else
    des_line_join(&workshop->running, &stint->place);
  if (DES_UNLIKELY(workshop->features & (DES_HAS_CHANGEOVER | DES_HAS_EACH)) &&
      (stint->server = des_pick_server(station, stint->leader->job_class))) {
    stint->server->stint = stint;
    stint->setup_before = stint->server->setup;
  }
  if (DES_UNLIKELY(des_serves_groups(station))) des_share_server(stint, 1);
  if (DES_UNLIKELY(station->wears_when_busy)) des_count_wear(stint, 1);
}

/* Until its clock has started, the stint has an event that is due, so nothing interrupts it. */
void des_stint_run(des_stint *stint, const des_choice *choice, const des_rank *rank, bool may_call_model) {
  static const des_event_type start = {.fire = fire_start, .describe = describe_start, .about = DES_ABOUT_JOB};
  des_station_job *leader = stint->leader;
  des_station *station = leader->station;
  des_sim *sim = station->object.sim;
  des_station_tell_observer(station);
  stint->place.priority = rank->priority;
  stint->place.since = rank->since;
  stint->began = stint->works_from = sim->now;
  stint->event = DES_NO_SLOT;
  if (DES_LIKELY(stint->is_first_run)) stint->ticket = leader->ticket;
  leader->stint = stint;
  take_server(station, stint);
  stint->speed = stint->kept_speed;
  for (size_t i = 0; i < choice->count; i++) {
    const des_option *option = choice->options[i];
    stint->speed *= option->speed;
    if (DES_LIKELY(!option->is_kept)) {
      des_take(option, rank, &des_stint_hold, stint, !stint->is_first_run, &stint->holds);
    } else if (des_take(option, rank, &des_kept_hold, leader, false, &leader->kept)) {
      stint->kept_speed *= option->speed;
      stint->taken++;
    }
  }
  if (DES_LIKELY(may_call_model) || !would_call_model(stint))
    start_clock(stint);
  else
    stint->event = des_event_follow_first(sim, sim->now, &start, leader);
}

void des_stint_halt(des_stint *stint) {
  des_station *station = stint->lane->station;
  des_line_leave(&station->workshop->running, &stint->place);
  const des_sim *sim = station->object.sim;
  if (DES_UNLIKELY(stint->server && sim->observer))
    sim->observer->changed_over(&station->object, stint->began, fmin(sim->now, stint->works_from));
  if (DES_UNLIKELY(station->workshop->open_batch == stint)) station->workshop->open_batch = NULL;
  if (DES_UNLIKELY(station->wears_when_busy)) des_count_wear(stint, -1);
}

void des_stint_free_server(des_stint *stint) {
  des_station *station = stint->lane->station;
  des_workshop *workshop = station->workshop;
  double now = station->object.sim->now;
  bool was_full = !des_workshop_has_free_server(station);
  if (DES_UNLIKELY(stint->is_relieved)) des_stint_set_relieved(stint, false);
  if (DES_UNLIKELY(stint->server)) stint->server->stint = NULL;
  workshop->busy--;
  if (DES_UNLIKELY(des_serves_groups(station))) des_gauge_set(&station->flow.shared_effort, now, workshop->busy);
  des_capacity_freed(&station->capacity, now, workshop->busy);
  if (was_full || DES_UNLIKELY(station->preemption)) des_reconsider_lanes(station);
}

/* The station counts the server as blocked, and a class its jobs' shares of it. */
void des_stint_count_blocked(des_station_job *job, double change) {
  des_stint *stint = job->stint;
  double now = job->station->object.sim->now;
  if (change > 0 && !stint->is_blocked) des_gauge_add(&job->station->flow.blocked, now, 1);
  stint->is_blocked = true;
  des_flow *own = &job->treatment->flow;
  if (job->treatment->job_class) des_gauge_add(&own->blocked, now, change / (double)stint->size);
}

void des_stint_move_on(des_station_job *job) {
  des_stint *stint = job->stint;
  des_station *station = job->station;
  des_count_served(station, job);
  des_count_serving(station, job, -1);
  if (DES_UNLIKELY(des_serves_groups(station))) des_count_share(station, job, -1 / (double)stint->size);
  if (--stint->staying) return;
  if (DES_UNLIKELY(stint->is_blocked)) des_gauge_add(&station->flow.blocked, station->object.sim->now, -1);
  stint->is_blocked = false;
  if (station->workshop->ending == stint) station->workshop->ending = NULL;
  des_stint_free_server(stint);
  des_pool_give(&station->network->stints, stint);
}

/* Stints that were spared because this one was ending are interrupted now. */
static void stay_blocked(des_station *station) {
  station->workshop->ending = NULL;
  if (!station->preemption) return;
  des_workshop_shed(station);
  des_reconsider_lanes(station);
  des_dispatch(station->object.sim, true);
}

static des_status fire_end(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_stint *stint = ((des_station_job *)context)->stint;
  des_station *station = stint->lane->station;
  stint->event = DES_NO_SLOT;
  station->workshop->ending = stint;
  des_stint_halt(stint);
  if (DES_UNLIKELY(stint->server)) stint->server->setup.left = 0;
  if (DES_UNLIKELY(stint->size > 1)) des_count_work(sim, stint->size);
  if (DES_UNLIKELY(station->workshop->features & DES_HAS_ASSEMBLY)) des_assemble(stint);
  for (bool is_last = false; !is_last;) {
    des_station_job *job = des_job_at(stint->jobs.first);
    des_line_leave(&stint->jobs, &job->place);
    job->stint = stint;
    is_last = !stint->jobs.first;
    sim->dispatcher->is_ending_work = !is_last;
    if (is_last) des_end_holds(&stint->holds, DES_HOLD_IS_DONE);
    if (DES_UNLIKELY(station->workshop->features & DES_HAS_FREES)) des_job_free_kept(job);
    des_station_finish_stint(station, job);
  }
  if (DES_UNLIKELY(station->workshop->ending)) stay_blocked(station);
  return DES_OK;
}
