#include "stations/fields.h"

#include <math.h>

#include "core/text.h"
#include "queueing/quantity.h"

typedef struct des_field {
  char *name;
  size_t place;
} des_field;

typedef struct des_fields {
  des_object object;
  des_field named[DES_MOST_FIELDS];
  size_t count;
  des_job_numbers *last_made, *set_aside;
} des_fields;

static void destroy(des_object *object) {
  des_fields *fields = (des_fields *)object;
  const des_allocator *allocator = &object->sim->allocator;
  for (size_t i = 0; i < fields->count; i++) des_free(allocator, fields->named[i].name);
  for (des_job_numbers *block = fields->last_made, *next; block; block = next) {
    next = block->next_made;
    des_free(allocator, block);
  }
}

size_t des_field_place(const des_network *network, const char *name) {
  for (size_t i = 0; network->fields && i < network->fields->count; i++)
    if (strcmp(network->fields->named[i].name, name) == 0) return i;
  return SIZE_MAX;
}

const char *des_field_name(const des_network *network, size_t place) { return network->fields->named[place].name; }

static des_status name_field(des_network *network, const char *name, size_t *place) {
  static const des_object_kind kind = {.noun = "set of fields", .destroy = destroy};
  des_sim *sim = network->object.sim;
  if (!name || !*name) return des_fail(sim, DES_ERROR_ARGUMENT, "the name of a field is empty");
  size_t known = des_field_place(network, name);
  if (known < DES_MOST_FIELDS) {
    *place = known;
    return DES_OK;
  }
  if (!network->fields) DES_TRY(des_object_new(sim, &kind, NULL, sizeof(des_fields), &network->fields));
  des_fields *fields = network->fields;
  if (fields->count >= DES_MOST_FIELDS)
    return des_fail(sim, DES_ERROR_ARGUMENT, "there may be at most %d fields, and \"%.100s\" is one more",
                    DES_MOST_FIELDS, name);
  char *copy = des_duplicate_text(&sim->allocator, name);
  if (!copy) return des_fail_memory(sim);
  *place = fields->count++;
  fields->named[*place] = (des_field){copy, *place};
  return DES_OK;
}

static double number_at(const des_station_job *job, size_t place) {
  const des_job_numbers *numbers = des_numbers_of(job);
  return numbers && place < numbers->count ? numbers->values[place] : NAN;
}

double des_station_job_field(const des_station_job *job, const char *name) {
  return number_at(job, des_field_place(job->network, name));
}

static des_status read_field(des_sim *sim, const des_station_job *job, void *context, double *value) {
  const des_field *field = context;
  if (!job) return des_fail(sim, DES_ERROR_ARGUMENT, "the field \"%.100s\" is read where there is no job", field->name);
  if (!isnan(*value = number_at(job, field->place))) return DES_OK;
  return des_fail(sim, DES_ERROR_ARGUMENT, "job %llu has no field \"%.100s\"; give it one where it enters, in with",
                  (unsigned long long)job->id, field->name);
}

des_status des_field_quantity(des_sim *sim, const char *name, des_quantity *quantity) {
  des_network *network;
  size_t place = 0;
  DES_TRY(des_network_of(sim, &network));
  DES_TRY(name_field(network, name, &place));
  *quantity = (des_quantity){.function = read_field, .context = &network->fields->named[place]};
  return DES_OK;
}

const char *des_field_read_by(const des_quantity *quantity) {
  return quantity->function == read_field ? ((const des_field *)quantity->context)->name : NULL;
}

/* The job's block, with every field absent; NULL after a fault. */
static des_job_numbers *claim_numbers(des_station_job *job) {
  des_fields *fields = job->network->fields;
  des_sim *sim = fields->object.sim;
  if (!job->numbers || job->numbers->count < fields->count) {
    des_job_numbers *block = des_allocate(&sim->allocator, 1, sizeof *block + fields->count * sizeof(double));
    if (!block) {
      des_fault(sim, des_fail_memory(sim));
      return NULL;
    }
    block->count = fields->count;
    block->next_made = fields->last_made;
    job->numbers = fields->last_made = block;
  }
  job->numbers->job_id = job->id;
  for (size_t i = 0; i < job->numbers->count; i++) job->numbers->values[i] = NAN;
  return job->numbers;
}

void des_job_drop_numbers(des_station_job *job) {
  if (job->numbers) job->numbers->job_id = 0;
}

void des_job_copy_numbers(des_station_job *to, const des_station_job *from) {
  assert(!to->numbers || to->numbers != from->numbers);
  const des_job_numbers *original = des_numbers_of(from);
  des_job_drop_numbers(to);
  des_job_numbers *copy = original ? claim_numbers(to) : NULL;
  if (copy) memcpy(copy->values, original->values, original->count * sizeof(double));
}

void des_job_set_numbers_aside(des_station_job *record) {
  des_fields *fields = record->network->fields;
  des_job_numbers *spare = fields->set_aside;
  fields->set_aside = record->numbers;
  record->numbers = spare;
}

static des_status check_with(des_sim *sim, const des_with *with) {
  if (with->distribution)
    return des_check_quantity(sim, with->name, &(des_quantity){.distribution = with->distribution});
  for (size_t i = 0; with->values && i < with->count; i++)
    if (isnan(with->values[i])) return des_fail(sim, DES_ERROR_ARGUMENT, "with.%.100s[%zu] is NaN", with->name, i + 1);
  if (!with->values && isnan(with->value)) return des_fail(sim, DES_ERROR_ARGUMENT, "with.%.100s is NaN", with->name);
  return DES_OK;
}

des_status des_cargo_init(des_cargo *cargo, des_network *network, const des_with *with, size_t count) {
  des_sim *sim = network->object.sim;
  cargo->count = 0;
  cargo->fields = 0;
  for (size_t i = 0, place = 0; i < count; i++) {
    DES_TRY(name_field(network, with[i].name, &place));
    DES_TRY(check_with(sim, &with[i]));
    if (cargo->fields >> place & 1)
      return des_fail(sim, DES_ERROR_ARGUMENT, "with.%.100s is given twice", with[i].name);
    cargo->fields |= (uint64_t)1 << place;
    struct des_cargo_item *item = &cargo->items[cargo->count++];
    *item = (struct des_cargo_item){place, with[i]};
    item->with.name = network->fields->named[place].name;
    if (item->with.distribution) item->with.values = NULL;
  }
  return DES_OK;
}

void des_job_load(des_station_job *job, const des_cargo *cargo, uint64_t position) {
  des_job_numbers *numbers = cargo->count ? claim_numbers(job) : NULL;
  for (size_t i = 0; numbers && i < cargo->count; i++) {
    const des_with *with = &cargo->items[i].with;
    assert(!with->values || position < with->count);
    numbers->values[cargo->items[i].place] = with->distribution ? des_sample(with->distribution)
                                             : with->values     ? with->values[position]
                                                                : with->value;
  }
}

static des_status check_rules(const des_station *station, uint32_t job_class, uint64_t given) {
  const des_fields *fields = station->network->fields;
  for (int rule = 0; rule < DES_RULES; rule++) {
    const des_quantity *quantity = &station->treatments[job_class]->rules[rule];
    const des_field *field = quantity->function == read_field ? quantity->context : NULL;
    if (!field || given >> field->place & 1) continue;
    char names[200] = "";
    for (size_t i = 0; i < fields->count; i++)
      if (given >> i & 1) des_append(names, sizeof names, "%s\"%s\"", *names ? ", " : "", fields->named[i].name);
    return des_fail(station->object.sim, DES_ERROR_ARGUMENT,
                    "%s reads the field \"%.100s\", which these jobs lack; with gives them %s",
                    des_object_label(&station->object).text, field->name, *names ? names : "none");
  }
  return DES_OK;
}

/* A class at a station. Those found so far form a list, in the order in which they are checked. */
typedef struct stop {
  const des_station *station; /* NULL until it is found */
  uint32_t job_class;
  struct stop *next;
} stop;

typedef struct search {
  stop *stops, *last;
} search;

static void find_stop(des_target target, void *context) {
  search *so_far = context;
  if (!target.station || target.chance == 0) return;
  stop *found = &so_far->stops[(size_t)target.station->index * target.station->network->class_count + target.job_class];
  if (found->station) return;
  *found = (stop){target.station, target.job_class, NULL};
  so_far->last = so_far->last->next = found;
}

des_status des_check_fields(des_station *station, uint32_t job_class, uint64_t fields, bool looks_ahead) {
  const des_network *network = station->network;
  if (!network->fields) return DES_OK;
  if (!looks_ahead) return check_rules(station, job_class, fields);
  des_sim *sim = station->object.sim;
  stop *stops = des_allocate(&sim->allocator, (size_t)network->station_count * network->class_count, sizeof *stops);
  if (!stops) return des_fail_memory(sim);
  stop head = {0};
  search so_far = {stops, &head};
  find_stop((des_target){station, job_class, 1, false}, &so_far);
  des_status status = DES_OK;
  for (const stop *at = head.next; at && status == DES_OK; at = at->next) {
    status = check_rules(at->station, at->job_class, fields);
    des_treatment_targets(at->station, at->station->treatments[at->job_class], find_stop, &so_far);
  }
  des_free(&sim->allocator, stops);
  return status;
}

typedef struct entrants {
  des_station *station;
  des_cargo cargo;
  double waited;
  uint64_t count;
} entrants;

static void receive_entrant(des_station_job *job, void *context) {
  entrants *entering = context;
  des_job_load(job, &entering->cargo, entering->count++);
  job->entered -= entering->waited;
  des_station_receive_since(entering->station, job, job->entered);
}

des_status des_station_enter_with(des_station *station, const des_admission *entry) {
  des_sim *sim = station->object.sim;
  if (!(entry->waited >= 0 && isfinite(entry->waited)))
    return des_fail(sim, DES_ERROR_ARGUMENT, "waited is %s; it must be finite and 0 or more",
                    des_number(entry->waited).text);
  entrants entering = {.station = station, .waited = entry->waited};
  uint32_t job_class = 0;
  DES_TRY(des_network_check_at_rest(station->network));
  DES_TRY(des_cargo_init(&entering.cargo, station->network, entry->with, entry->with_count));
  for (size_t i = 0; i < entering.cargo.count; i++) {
    const des_with *with = &entering.cargo.items[i].with;
    if (with->values && with->count != entry->count)
      return des_fail(sim, DES_ERROR_ARGUMENT, "with.%.100s has %zu values, but count is %zu", with->name, with->count,
                      entry->count);
  }
  DES_TRY(des_station_expect(station, entry->job_class, &job_class));
  DES_TRY(des_check_fields(station, job_class, entering.cargo.fields, false));
  return des_station_put_in(station, entry->job_class, entry->count, entry->on_leave, entry->context, receive_entrant,
                            &entering);
}
