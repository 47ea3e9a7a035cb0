/* Servers that are told apart, and the time that one spends between classes. Those with the lowest numbers are the
 * ones on shift. A changeover that is interrupted stays with its server. */
#include "queueing/quantity.h"
#include "stations/workshop.h"

des_status des_check_changeover(des_sim *sim, const char *from, const char *to, const des_quantity *time) {
  if (!time) return des_fail(sim, DES_ERROR_ARGUMENT, "a changeover needs a time");
  DES_TRY(des_check_quantity(sim, "changeover", time));
  if (from && to && strcmp(from, to) == 0 && !(des_is_constant(time) && time->value == 0))
    return des_fail(sim, DES_ERROR_ARGUMENT,
                    "there is no changeover from \"%.100s\" to itself; make it 0, and add that time to the service",
                    from);
  return DES_OK;
}

static des_changeover *find(const des_treatment *from, uint32_t to) {
  for (size_t i = 0; i < from->changeover_count; i++)
    if (from->changeovers[i].to == to) return &from->changeovers[i];
  return NULL;
}

des_status des_station_set_changeover(des_station *station, const char *from, const char *to,
                                      const des_quantity *time) {
  des_sim *sim = station->object.sim;
  des_network *network = station->network;
  DES_TRY(des_check_changeover(sim, from, to, time));
  DES_TRY(des_workshop_prepare(station, DES_HAS_CHANGEOVER));
  uint32_t last = 0, next = 0;
  DES_TRY(des_network_class(network, from, &last));
  DES_TRY(des_network_class(network, to, &next));
  des_treatment *treatment = station->treatments[last];
  des_changeover *rule = find(treatment, next);
  if (!rule) {
    if (!des_reserve(&sim->allocator, &treatment->changeovers, &treatment->changeover_capacity,
                     treatment->changeover_count + 1, sizeof *rule))
      return des_fail_memory(sim);
    rule = &treatment->changeovers[treatment->changeover_count++];
  }
  *rule = (des_changeover){next, *time};
  des_network_note_rule(network, last);
  des_network_note_rule(network, next);
  des_workshop_add(station, DES_HAS_CHANGEOVER);
  des_fingerprint(network, "changeover", (double)last * (DES_MOST_CLASSES + 1) + next);
  des_fingerprint_quantity(network, time);
  return DES_OK;
}

const des_quantity *des_changeover_before(const des_stint *stint) {
  const des_setup *setup = &stint->server->setup;
  const des_station_job *job = stint->leader;
  if (!setup->is_made || setup->job_class == job->job_class) return NULL;
  for (int i = 0; i < 4; i++) {
    const des_changeover *rule =
        find(job->station->treatments[i < 2 ? setup->job_class : 0], i % 2 ? 0 : job->job_class);
    if (rule) return &rule->time;
  }
  return NULL;
}

des_machine *des_add_server(des_station *station) {
  des_workshop *workshop = station->workshop;
  des_sim *sim = station->object.sim;
  des_machine *server = NULL;
  if (!des_reserve(&sim->allocator, &workshop->servers, &workshop->server_capacity, workshop->server_count + 1,
                   sizeof(des_machine *)) ||
      !(server = des_allocate(&sim->allocator, 1, sizeof *server))) {
    des_fault(sim, des_fail_memory(sim));
    return NULL;
  }
  server->station = station;
  server->event = DES_NO_SLOT;
  server->number = workshop->server_count + 1;
  return workshop->servers[workshop->server_count++] = server;
}

/* One that is set for the class; else one that has had no job; else the first. */
des_machine *des_pick_server(des_station *station, uint32_t job_class) {
  const des_workshop *workshop = station->workshop;
  des_machine *first = NULL, *unused = NULL;
  for (size_t i = 0; i < workshop->server_count && (double)i < station->servers; i++) {
    des_machine *server = workshop->servers[i];
    if (server->stint || server->is_down) continue;
    if (!(workshop->features & DES_HAS_CHANGEOVER) || (server->setup.is_made && server->setup.job_class == job_class))
      return server;
    if (!first) first = server;
    if (!unused && !server->setup.is_made) unused = server;
  }
  if (!unused && (double)workshop->server_count < station->servers) return des_add_server(station);
  assert(first || station->object.sim->fault != DES_OK);
  return unused ? unused : first;
}
