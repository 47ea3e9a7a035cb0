#include "lua/processes/deeds.h"

#include <math.h>

#include "core/text.h"
#include "lua/stations/station.h"
#include "queueing/claims.h"

static void tell(des_lua_deed deed) {
  const des_lua_sim *sim = deed.process->object.owner;
  sim->see_deed(&deed, sim->deed_context);
}

void des_lua_tell(const des_lua_process *process, des_lua_deed_kind kind, double duration) {
  tell((des_lua_deed){kind, process, .duration = duration});
}

void des_lua_tell_of(const des_lua_process *process, des_lua_deed_kind kind, const des_request_kind *asked,
                     const des_object *object, double amount) {
  tell((des_lua_deed){kind, process, asked, object, .amount = amount});
}

static des_lua_deed deed_about(const des_lua_process *process, des_lua_deed_kind kind, const des_request *request) {
  return (des_lua_deed){kind,
                        process,
                        request->kind,
                        request->object,
                        request->amount,
                        .joint = request->kind == &des_joint_kind ? request : NULL};
}

void des_lua_tell_release(const des_lua_process *process, const des_request *grant) {
  tell(deed_about(process, DES_DEED_RELEASES, grant));
}

static des_lua_deed_kind standing_of(const des_request *request, bool is_new) {
  if (request->answer == DES_WAITING) return request->is_holding ? DES_DEED_USES : DES_DEED_WAITS;
  if (request->answer == DES_FULL) return DES_DEED_FINDS_FULL;
  if (request->answer != DES_DONE && request->answer != DES_PREEMPTED) return DES_DEED_GIVES_UP;
  return is_new ? DES_DEED_GETS : DES_DEED_IS_SERVED;
}

void des_lua_tell_request(lua_State *L, const des_lua_process *process, const des_request *request, bool is_new) {
  des_lua_deed deed = deed_about(process, standing_of(request, is_new), request);
  deed.served_at = request->object->sim->now;
  if (request->kind == &des_use_kind) deed.duration = request->use.duration;
  if (request->kind == &des_use_kind && request->has_held) deed.served_at = request->first_start.time;
  const des_lua_object *station = des_lua_test(L, 1, &des_lua_station_class);
  if (station) {
    deed.asked = NULL;
    deed.object = station->engine;
  }
  tell(deed);
}

static des_label name_of(const des_object *object) {
  if (!object->name) return des_object_label(object);
  des_label label = {""};
  des_append(label.text, sizeof label.text, "%s", object->name);
  return label;
}

static void append_units(des_label *label, const char *joiner, double amount, const des_object *resource) {
  des_append(label->text, sizeof label->text, "%s%s", *label->text ? joiner : "",
             des_lua_want_label(&des_acquire_kind, amount, name_of(resource).text).text);
}

/* What it waits for, or else what it holds. `request` may be NULL. */
static des_label joint_label(const des_request *request) {
  des_label label = {""};
  const des_claimant *claimant = request ? request->claimant : NULL;
  for (size_t i = 0; claimant && i < claimant->option_count; i++) {
    const des_option *option = &claimant->options[i];
    append_units(&label, i && !option[-1].is_last ? " or " : " and ", option->amount, &option->resource->object);
  }
  for (const des_request *hold = request && !claimant ? request->grants.holds : NULL; hold; hold = hold->hold.next)
    append_units(&label, " and ", hold->amount, hold->object);
  return *label.text ? label : (des_label){"several resources"};
}

des_label des_lua_deed_object(const des_lua_deed *deed) {
  des_label label = {""};
  if (!deed->object) return label;
  if (deed->asked == &des_joint_kind) return joint_label(deed->joint);
  if (deed->asked) return des_lua_want_label(deed->asked, deed->amount, name_of(deed->object).text);
  des_append(label.text, sizeof label.text, "its visit to %s", name_of(deed->object).text);
  return label;
}

static const char *verb_of(const des_lua_deed *deed) {
  bool is_thing = deed->asked && deed->object != &deed->process->object.owner->processes->object;
  switch (deed->kind) {
  case DES_DEED_GETS: return is_thing ? "gets" : "need not wait for";
  case DES_DEED_FINDS_FULL: return "finds the line full for";
  case DES_DEED_IS_SERVED: return deed->asked == &des_use_kind ? "has used" : is_thing ? "gets" : "has waited for";
  case DES_DEED_GIVES_UP: return "gives up waiting for";
  case DES_DEED_IS_INTERRUPTED: return "is interrupted";
  case DES_DEED_RELEASES: return "releases";
  case DES_DEED_HOLDS: return deed->duration == INFINITY ? "waits for an interrupt" : "holds";
  case DES_DEED_USES: return "uses";
  case DES_DEED_WAITS: return "waits for";
  case DES_DEED_ENDS: return "ends";
  case DES_DEED_FAILS: break;
  }
  return "fails";
}

void des_lua_deed_text(const des_lua_deed *deed, char *text, size_t size) {
  enum { DIGITS = 6 };
  des_number_text duration = des_number_digits(deed->duration, DIGITS);
  snprintf(text, size, "%s%s%s", verb_of(deed), deed->object ? " " : "", des_lua_deed_object(deed).text);
  if (deed->kind == DES_DEED_HOLDS && deed->duration < INFINITY) des_append(text, size, " %s", duration.text);
  if (deed->kind == DES_DEED_USES) des_append(text, size, " for %s", duration.text);
  if (deed->kind == DES_DEED_WAITS && deed->asked == &des_use_kind)
    des_append(text, size, ", to use for %s", duration.text);
}
