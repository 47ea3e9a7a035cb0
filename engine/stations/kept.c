/* What a job keeps from station to station: a chain of holds, the latest first. */
#include <inttypes.h>

#include "core/text.h"
#include "stations/fork.h"
#include "stations/workshop.h"

/* Never evicted, as a preemptive resource cannot be taken. */
const des_hold_kind des_kept_hold = {.request = {"keep", NULL, NULL}};

void des_job_give_back_all(des_station_job *job) {
  if (!job->kept) return;
  des_end_holds(&job->kept, DES_HOLD_IS_DONE);
  des_dispatch(job->network->object.sim, true);
}

void des_job_pass_kept(des_station_job *from, des_station_job *to) {
  while (from->kept) {
    des_request *hold = from->kept;
    from->kept = hold->hold.next;
    hold->context = to;
    hold->hold.next = to->kept;
    to->kept = hold;
  }
}

static double units_kept(const des_station_job *job, const des_resource *resource) {
  double units = 0;
  for (const des_request *hold = job->kept; hold; hold = hold->hold.next)
    if (hold->object == &resource->object) units += hold->amount;
  return units;
}

static void give_back(des_station_job *job, const des_resource *resource, double amount) {
  for (des_request **link = &job->kept; *link && amount > 0;) {
    des_request *hold = *link;
    if (hold->object != &resource->object) {
      link = &hold->hold.next;
    } else if (hold->amount > amount) {
      des_reduce_hold(hold, amount);
      return;
    } else {
      amount -= hold->amount;
      des_end_hold(link, DES_HOLD_IS_DONE);
    }
  }
}

static des_status fail_to_free(const des_station_job *job, const des_units *units) {
  char amount[64] = "";
  double kept = units_kept(job, units->resource);
  if (units->amount > 0) des_append(amount, sizeof amount, "%s of ", des_number(units->amount).text);
  return des_fail(job->network->object.sim, DES_ERROR_MODEL,
                  "%s frees %s%s, but job %" PRIu64
                  " has taken %s%s; a station on its way there must have it in takes, "
                  "or frees must go by class",
                  des_object_label(&job->station->object).text, amount, des_object_label(&units->resource->object).text,
                  job->id, kept > 0 ? "only " : "none", kept > 0 ? des_number(kept).text : "");
}

/* A copy may free what its job has taken. */
static bool free_one_of(des_station_job *job, const des_need *need) {
  for (const des_units *units = need->any; units < need->any + need->count; units++) {
    double kept = units_kept(job, units->resource);
    if (kept == 0 || kept < units->amount) continue;
    give_back(job, units->resource, units->amount > 0 ? units->amount : kept);
    return true;
  }
  return des_is_copy(job) && free_one_of(des_parent_of(job), need);
}

void des_job_free_kept(des_station_job *job) {
  const des_need_list *frees = des_needs_of(job->station, job->job_class, DES_FREES);
  for (size_t i = 0; frees && i < frees->count; i++)
    if (!free_one_of(job, &frees->needs[i]))
      des_fault(job->network->object.sim, fail_to_free(job, frees->needs[i].any));
}
