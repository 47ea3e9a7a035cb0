/* Batches: when one is ready, who may still join it, and how its jobs share the server. */
#include "core/text.h"
#include "stations/workshop.h"

des_status des_station_set_batch(des_station *station, size_t size, size_t least, double wait) {
  des_design design = des_design_of(station);
  design.features |= DES_HAS_BATCH;
  design.batch = (des_batching){size, least, wait};
  DES_TRY(des_check_design(station->object.sim, &design));
  DES_TRY(des_workshop_prepare(station, 0));
  station->workshop->batch = design.batch;
  des_workshop_add(station, DES_HAS_BATCH);
  des_fingerprint(station->network, "batch", (double)size);
  des_fingerprint(station->network, "least", (double)least);
  des_fingerprint(station->network, "wait", wait);
  return DES_OK;
}

static des_claimant *gathering(const des_station *station) { return &station->workshop->lanes->waiting.claimant; }

bool des_batch_is_ready(const des_station *station) {
  const des_workshop *workshop = station->workshop;
  return gathering(station)->line.count >= workshop->batch.least ||
         (!isnan(workshop->oldest) && workshop->batch_timer == DES_NO_SLOT);
}

static des_status fire_timer(des_sim *sim, void *context, des_event_data data) {
  (void)data;
  des_station *station = context;
  station->workshop->batch_timer = DES_NO_SLOT;
  des_reconsider(gathering(station));
  des_dispatch(sim, true);
  return DES_OK;
}

static void describe_timer(des_sim *sim, void *context, des_event_data data, char *name, size_t size) {
  (void)sim;
  (void)data;
  des_append(name, size, "end of the wait for a batch at %s", des_object_label(context).text);
}

static void time_from(des_station *station, double oldest) {
  static const des_event_type timer = {.fire = fire_timer, .describe = describe_timer};
  des_workshop *workshop = station->workshop;
  des_sim *sim = station->object.sim;
  if (oldest == workshop->oldest) return;
  workshop->oldest = oldest;
  des_event_drop(sim, &workshop->batch_timer);
  if (isnan(oldest)) return;
  double wait = workshop->batch.wait, end = oldest < 0 ? oldest + wait : des_time_sum(sim, oldest, wait);
  if (end > sim->now) workshop->batch_timer = des_event_follow(sim, end, &timer, station);
}

/* The timer runs only while there are too few for a batch, so looking along the line for the oldest is bounded. */
void des_batch_line_changed(des_station *station, const des_place *newcomer) {
  const des_workshop *workshop = station->workshop;
  const des_line *line = &gathering(station)->line;
  if (workshop->batch.wait == INFINITY) return;
  bool is_short = line->count < workshop->batch.least;
  double oldest = is_short && newcomer ? fmin(workshop->oldest, newcomer->since) : NAN;
  if (is_short && !newcomer)
    for (const des_place *place = line->first; place; place = place->next) oldest = fmin(oldest, place->since);
  time_from(station, oldest);
}

bool des_batch_is_open(const des_station *station) {
  const des_stint *stint = station->workshop->open_batch;
  return stint && stint->began == station->object.sim->now && stint->size < station->workshop->batch.size;
}

/* Shares do not add up exactly, so a class with no job in service is set back to none. */
void des_count_share(des_station *station, const des_station_job *job, double share) {
  des_flow *own = &job->treatment->flow;
  double now = station->object.sim->now;
  if (!job->treatment->job_class) return;
  des_gauge_set(&own->shared_effort, now, own->serving.value > 0 ? own->shared_effort.value + share : 0);
  if (own->serving.value == 0 && own->blocked.value != 0) des_gauge_set(&own->blocked, now, 0);
}

void des_share_server(des_stint *stint, double sign) {
  des_station *station = stint->lane->station;
  des_workshop *workshop = station->workshop;
  bool opens = sign > 0 && stint->is_first_run && stint->size < workshop->batch.size;
  des_gauge_set(&station->flow.shared_effort, station->object.sim->now, workshop->busy);
  if (opens) workshop->open_batch = stint;
  if (station->network->class_count == 1) return;
  for (uint32_t i = 1; opens && i < station->network->class_count; i++) station->treatments[i]->in_open_batch = 0;
  for (des_place *place = stint->jobs.first; place; place = place->next) {
    des_count_share(station, des_job_at(place), sign / (double)stint->size);
    des_job_at(place)->treatment->in_open_batch += opens;
  }
}

/* Jobs that come at one instant, such as those of an earlier batch, belong together. */
void des_batch_join(des_station *station, des_station_job *job) {
  des_stint *stint = station->workshop->open_batch;
  double before = (double)stint->size;
  des_stint_add(stint, job);
  for (uint32_t i = 1; i < station->network->class_count; i++) {
    des_treatment *treatment = station->treatments[i];
    double had = treatment->in_open_batch / before;
    treatment->in_open_batch += treatment == job->treatment;
    if (treatment->in_open_batch)
      des_gauge_add(&treatment->flow.shared_effort, station->object.sim->now,
                    treatment->in_open_batch / (before + 1) - had);
  }
}
