#include "stations/manifest.h"

#include <math.h>

#include "queueing/quantity.h"

static des_status check_choice(des_sim *sim, const des_source_details *details) {
  des_distribution *choice = details->class_choice;
  if (!choice) return DES_OK;
  DES_TRY(des_check_quantity(sim, "class", &(des_quantity){.distribution = choice}));
  if (details->classes && choice->family->pick && choice->family->draws == DES_DRAWS_GIVEN_VALUES &&
      choice->list.count == details->class_count)
    return DES_OK;
  return des_fail(sim, DES_ERROR_ARGUMENT,
                  "class must be a discrete, empirical or sequence with a value for each class");
}

/* Without a limit or times, or with batches by chance, a list is found to be too short only when it runs out. */
static des_status note_list(des_sim *sim, des_manifest *manifest, const des_source_options *options, const char *name,
                            size_t length) {
  if (manifest->list_name && length != manifest->list_length)
    return des_fail(sim, DES_ERROR_ARGUMENT,
                    "the lists for %.100s and %.100s must be equally long, but have %zu and %zu entries",
                    manifest->list_name, name, manifest->list_length, length);
  if (!manifest->list_name) manifest->list_name = name;
  manifest->list_length = length;
  double limit = options->has_limit ? (double)options->limit : INFINITY, arrivals = limit;
  bool fits = (double)length >= limit || (length > 0 && !(options->every && options->has_limit));
  if (options->times && (!options->batch || des_is_constant(options->batch))) {
    double listed = (double)options->count * (options->batch ? options->batch->value : 1);
    arrivals = fmin(limit, listed);
    fits = (double)length >= arrivals && (double)length <= listed;
  }
  if (fits) return DES_OK;
  if (isinf(arrivals)) return des_fail(sim, DES_ERROR_ARGUMENT, "the list for %.100s is empty", name);
  return des_fail(sim, DES_ERROR_ARGUMENT, "the list for %.100s has %zu entries, but there are %.0f arrivals", name,
                  length, arrivals);
}

des_status des_class_of_arrivals(des_network *network, const des_source_options *options, const char *name,
                                 uint32_t *index) {
  if (options->station) return des_station_expect(options->station, name, index);
  DES_TRY(des_network_class(network, name, index));
  des_network_note_use(network, *index);
  return DES_OK;
}

static des_status take_classes(des_network *network, des_manifest *manifest, const des_source_options *options,
                               const des_source_details *details) {
  if (details->classes && !details->class_choice)
    DES_TRY(note_list(network->object.sim, manifest, options, "class", details->class_count));
  manifest->class_choice = details->class_choice;
  for (size_t i = 0; i < manifest->class_count; i++)
    DES_TRY(des_class_of_arrivals(network, options, details->class_count ? details->classes[i] : options->job_class,
                                  &manifest->classes[i]));
  return DES_OK;
}

static des_status fill(des_network *network, des_manifest *manifest, const des_source_options *options,
                       const des_source_details *details) {
  DES_TRY(des_cargo_init(&manifest->cargo, network, details->with, details->with_count));
  double *room = (double *)(manifest + 1);
  for (size_t i = 0; i < manifest->cargo.count; i++) {
    des_with *with = &manifest->cargo.items[i].with;
    if (!with->values) continue;
    DES_TRY(note_list(network->object.sim, manifest, options, with->name, with->count));
    with->values = memcpy(room, with->values, with->count * sizeof *room);
    room += with->count;
  }
  manifest->classes = (uint32_t *)room;
  return take_classes(network, manifest, options, details);
}

des_status des_manifest_new(des_network *network, const des_source_options *options, const des_source_details *details,
                            des_manifest **made) {
  des_sim *sim = network->object.sim;
  if (details->classes ? options->job_class != NULL : details->class_count > 0)
    return des_fail(sim, DES_ERROR_ARGUMENT, "give either one class or a list of classes");
  DES_TRY(check_choice(sim, details));
  size_t class_count = details->class_count ? details->class_count : 1;
  size_t size = sizeof(des_manifest) + class_count * sizeof(uint32_t);
  for (size_t i = 0; i < details->with_count; i++)
    if (details->with[i].values) size += details->with[i].count * sizeof(double);
  des_manifest *manifest = des_allocate(&sim->allocator, 1, size);
  if (!manifest) return des_fail_memory(sim);
  manifest->class_count = class_count;
  des_status status = fill(network, manifest, options, details);
  if (status == DES_OK)
    *made = manifest;
  else
    des_free(&sim->allocator, manifest);
  return status;
}

des_station_job *des_manifest_make_job(des_manifest *manifest, des_network *network) {
  des_sim *sim = network->object.sim;
  if (manifest->list_name && manifest->sent == manifest->list_length) {
    des_fault(sim, des_fail(sim, DES_ERROR_ARGUMENT,
                            "arrivals: the list for %.100s has %zu entries, but one more job arrives; give limit = %zu",
                            manifest->list_name, manifest->list_length, manifest->list_length));
    return NULL;
  }
  des_distribution *choice = manifest->class_choice;
  size_t position = choice ? choice->family->pick(choice) : manifest->class_count > 1 ? (size_t)manifest->sent : 0;
  des_station_job *job = des_station_job_new(network, manifest->classes[position]);
  if (job) des_job_load(job, &manifest->cargo, manifest->sent++);
  return job;
}

double des_manifest_share(const des_manifest *manifest, size_t position) {
  return manifest->class_choice ? des_list_chance(manifest->class_choice, position) : 1 / (double)manifest->class_count;
}

bool des_manifest_is_random(const des_manifest *manifest) {
  return !manifest->list_name && !(manifest->class_choice && manifest->class_choice->goes_in_turn);
}
