/* Assembly. Each part waits in a lane of its own, and the general lane claims a server while they make a whole kit. */
#include <stdio.h>

#include "core/text.h"
#include "stations/workshop.h"

des_status des_check_assembly(des_sim *sim, const des_part *parts, size_t count, const char *product) {
  if (!parts || !count || count > DES_MOST_CLASSES)
    return des_fail(sim, DES_ERROR_ARGUMENT, "assemble needs from 1 to %d kinds of part", DES_MOST_CLASSES);
  if (product && !*product) return des_fail(sim, DES_ERROR_ARGUMENT, "the name of a class is empty");
  for (size_t i = 0; i < count; i++) {
    if (!parts[i].job_class || !*parts[i].job_class)
      return des_fail(sim, DES_ERROR_ARGUMENT, "each part must name its class; default cannot stand for one");
    if (parts[i].count < 1 || parts[i].count > DES_LARGEST_BATCH)
      return des_fail(sim, DES_ERROR_ARGUMENT, "the number of parts of class \"%.200s\" must be from 1 to %d",
                      parts[i].job_class, DES_LARGEST_BATCH);
    for (size_t j = 0; j < i; j++)
      if (strcmp(parts[i].job_class, parts[j].job_class) == 0)
        return des_fail(sim, DES_ERROR_ARGUMENT, "the part \"%.200s\" is given twice", parts[i].job_class);
  }
  return DES_OK;
}

static des_status add_parts(des_station *station, const des_part *parts, size_t count) {
  for (size_t i = count; i-- > 0;) {
    uint32_t index = 0;
    des_lane *lane = NULL;
    DES_TRY(des_network_class(station->network, parts[i].job_class, &index));
    DES_TRY(des_lane_of(station, index, &lane));
    lane->parts = parts[i].count;
    des_network_note_rule(station->network, index);
    des_fingerprint(station->network, parts[i].job_class, (double)parts[i].count);
  }
  return DES_OK;
}

des_status des_station_set_assembly(des_station *station, const des_part *parts, size_t count, const char *product) {
  des_sim *sim = station->object.sim;
  DES_TRY(des_check_assembly(sim, parts, count, product));
  if (des_design_of(station).features & DES_HAS_ASSEMBLY)
    return des_fail(sim, DES_ERROR_STATE, "the parts of an assembly are set once");
  DES_TRY(des_workshop_prepare(station, DES_HAS_ASSEMBLY));
  des_workshop *workshop = station->workshop;
  DES_TRY(des_network_class(station->network, product, &workshop->product));
  des_status status = add_parts(station, parts, count);
  if (status != DES_OK) des_fault(sim, status);
  DES_TRY(status);
  if (product) des_network_note_use(station->network, workshop->product);
  workshop->lanes->waiting.claimant.has_token = true;
  des_workshop_add(station, DES_HAS_ASSEMBLY);
  des_fingerprint(station->network, "product", workshop->product);
  return DES_OK;
}

des_treatment *des_product_of(const des_treatment *treatment) {
  const des_station *station = treatment->lane && treatment->lane->parts ? treatment->lane->station : NULL;
  return station && station->workshop->product ? station->treatments[station->workshop->product] : NULL;
}

des_status des_check_part(const des_station *station, uint32_t job_class) {
  if (!(station->workshop->features & DES_HAS_ASSEMBLY) || station->treatments[job_class]->lane->parts) return DES_OK;
  char parts[200] = "", given[120] = "no class";
  for (const des_lane *lane = station->workshop->lanes->next; lane; lane = lane->next)
    des_append(parts, sizeof parts, "%s\"%s\"", *parts ? ", " : "", des_class_name(station->network, lane->job_class));
  if (job_class) snprintf(given, sizeof given, "class \"%.100s\"", des_class_name(station->network, job_class));
  return des_fail(station->object.sim, DES_ERROR_ARGUMENT, "%s assembles %s, and has no use for jobs of %s",
                  des_object_label(&station->object).text, parts, given);
}

static size_t count_whole(const des_lane *general, const des_lane *with_one_more) {
  size_t kits = SIZE_MAX;
  for (const des_lane *lane = general->next; lane; lane = lane->next) {
    if (!lane->parts) continue;
    size_t own = ((size_t)lane->waiting.claimant.line.count + (lane == with_one_more)) / lane->parts;
    if (own < kits) kits = own;
  }
  return kits;
}

bool des_completes_kit(const des_lane *lane) { return count_whole(lane->station->workshop->lanes, lane) > 0; }

/* The best priority among its parts, since the last of them came. */
des_rank des_rank_of_kit(const des_station *station) {
  des_rank rank = {INFINITY, -INFINITY, 0};
  for (const des_lane *lane = station->workshop->lanes->next; lane; lane = lane->next) {
    des_place *place = lane->waiting.claimant.line.first;
    for (size_t i = 0; i < lane->parts; i++, place = place->next) {
      rank.priority = fmin(rank.priority, place->priority);
      rank.since = fmax(rank.since, place->since);
      if (des_job_at(place)->ticket > rank.ticket) rank.ticket = des_job_at(place)->ticket;
    }
  }
  return rank;
}

void des_count_kits(des_station *station) {
  des_workshop *workshop = station->workshop;
  des_lane *general = workshop->lanes;
  des_claimant *claimant = &general->waiting.claimant;
  double kits = (double)count_whole(general, NULL);
  if (kits > 0 && !claimant->line.first) des_line_append(&claimant->line, &general->token);
  if (kits == 0 && claimant->line.first) des_line_leave(&claimant->line, &general->token);
  des_count_waiter(claimant, kits - workshop->kits);
  workshop->kits = kits;
  des_reconsider(claimant);
  general->token.priority = claimant->rank.priority;
}

static bool entered_before(const des_station_job *job, const des_station_job *other) {
  return job->entered != other->entered ? job->entered < other->entered : job->id < other->id;
}

void des_gather_kit(des_station *station, des_stint *stint) {
  des_station_job *earliest = NULL;
  for (des_lane *lane = station->workshop->lanes->next; lane; lane = lane->next)
    for (size_t i = 0; i < lane->parts; i++) {
      des_station_job *part = des_job_at(lane->waiting.claimant.line.first);
      des_lane_take(station, part, stint);
      if (!earliest || entered_before(part, earliest)) earliest = part;
    }
  assert(earliest);
  stint->leader = earliest;
  des_count_kits(station);
}

void des_assemble(des_stint *stint) {
  des_station_job *product = stint->leader;
  des_station *station = product->station;
  for (des_place *place = stint->jobs.first, *next; place; place = next) {
    des_station_job *part = des_job_at(place);
    next = place->next;
    if (part == product) continue;
    des_line_leave(&stint->jobs, place);
    des_job_pass_kept(part, product);
    part->stint = stint;
    des_stint_move_on(part);
    des_job_absorb(part);
  }
  des_count_share(station, product, 1 - 1 / (double)stint->size);
  stint->size = 1;
  if (station->workshop->product) product->job_class = station->workshop->product;
}
