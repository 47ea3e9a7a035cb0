/* How a source's jobs get into the network: straight to a station, or by a route. */
#include "core/text.h"
#include "stations/manifest.h"
#include "stations/overflow.h"
#include "stations/source.h"

static uint64_t hash_station(uint64_t hash, const des_station *station) {
  const char *name = station->object.name;
  return name ? des_hash(hash, name, strlen(name)) : des_hash(hash, &station->index, sizeof station->index);
}

static uint64_t hash_choices(uint64_t hash, const des_route_plan *plan) {
  for (size_t i = 0; i < plan->count && plan->kind == DES_BY_CHANCE; i++)
    hash = hash_station(hash, plan->branches[i].station);
  for (size_t i = 0; i < plan->count && (plan->kind == DES_BY_CLASS || plan->kind == DES_BY_FORK); i++)
    hash = hash_choices(hash, &plan->parts[i]);
  return hash;
}

/* The stream is named after the stations chosen among, so that adding a source leaves the others' choices alone. */
des_status des_entrance_prepare(des_network *network, const des_route_plan *plan, des_stream **stream) {
  char name[64] = "";
  des_append(name, sizeof name, "\037source %llx", (unsigned long long)hash_choices(DES_HASH_START, plan));
  DES_TRY(des_network_open_transit(network));
  return des_stream_named(network->object.sim, name, stream);
}

static size_t count_classes(const des_source *source) { return source->manifest ? source->manifest->class_count : 1; }

static uint32_t class_at(const des_source *source, size_t position) {
  return source->manifest ? source->manifest->classes[position] : source->job_class;
}

static void visit_targets(const des_source *source, uint32_t job_class, des_target_visitor visit, void *context) {
  if (source->station) visit((des_target){source->station, job_class, 1, false}, context);
  des_route_targets(source->route, job_class, visit, context);
}

typedef struct check {
  uint64_t fields;
  des_status status;
} check;

static void check_target(des_target target, void *context) {
  check *so_far = context;
  if (!target.station || target.chance == 0 || so_far->status != DES_OK) return;
  so_far->status =
      des_station_expect(target.station, des_class_name(target.station->network, target.job_class), &(uint32_t){0});
  if (so_far->status == DES_OK)
    so_far->status = des_check_fields(target.station, target.job_class, so_far->fields, true);
}

des_status des_entrance_open(des_source *source, const des_source_options *options, const des_source_details *details,
                             const des_route_plan *plan) {
  des_network *network = source->network;
  if (des_needs_manifest(details))
    DES_TRY(des_manifest_new(network, options, details, &source->manifest));
  else
    DES_TRY(des_class_of_arrivals(network, options, options->job_class, &source->job_class));
  if (plan) DES_TRY(des_route_new(network, plan, &source->route));
  if (!source->manifest && !network->transit) source->plain_station = source->station;
  check so_far = {source->manifest ? source->manifest->cargo.fields : 0, DES_OK};
  bool is_checked[DES_MOST_CLASSES + 1] = {0};
  for (size_t i = 0; i < count_classes(source); i++) {
    uint32_t job_class = class_at(source, i);
    if (!is_checked[job_class]) visit_targets(source, job_class, check_target, &so_far);
    is_checked[job_class] = true;
  }
  return so_far.status;
}

static void feed(des_target target, void *network) {
  ((des_network *)network)->is_fed_anywhere |= !target.station;
  if (!target.station) return;
  target.station->treatments[target.job_class]->is_fed = true;
  target.station->treatments[target.job_class]->is_fed_whole_jobs |= !target.is_for_copy;
}

/* To the network, a source of several classes is a source of each. */
void des_entrance_declare(des_source *source, double pattern_length) {
  des_network *network = source->network;
  const des_manifest *manifest = source->manifest;
  network->is_open = true;
  des_fingerprint(network, "source", source->station ? (double)source->station->index : -1);
  if (source->route) des_fingerprint_route(network, source->route);
  des_fingerprint(network, "start", source->start);
  des_fingerprint(network, "pattern", pattern_length);
  des_fingerprint(network, "rates", source->arrivals_per_cycle);
  des_fingerprint_quantity(network, &source->every);
  des_fingerprint_quantity(network, &source->batch);
  for (size_t i = 0; i < count_classes(source); i++) {
    source->job_class = class_at(source, i);
    des_fingerprint(network, "class", source->job_class);
    if (manifest)
      des_fingerprint(network, des_manifest_is_random(manifest) ? "share" : "in turn", des_manifest_share(manifest, i));
    visit_targets(source, source->job_class, feed, network);
  }
}

void des_entrance_send(des_source *source) {
  des_network *network = source->network;
  des_station_job *job = source->manifest ? des_manifest_make_job(source->manifest, network)
                                          : des_station_job_new(network, source->job_class);
  if (!job) return;
  job->station = NULL;
  if (source->station)
    des_station_receive(source->station, job);
  else
    des_send_from_outside(job, source->route, source->route_stream, DES_LOST);
  des_settle_if_asked(network);
}
