/* The options that make a station a workshop, and its breakdowns. Each is read twice: to check it before the station is
 * made, and to set it afterwards. */
#include "stations/workshop.h"

#include "lua/core/time.h"
#include "lua/stations/needs.h"
#include "lua/stations/station.h"
#include "queueing/quantity.h"

static const char CALL[] = "station";

typedef struct reading {
  lua_State *L;
  int options;
  const des_lua_sim *sim;
  des_station *station; /* NULL while checking */
  des_design *design;
} reading;

static void check(const reading *in, des_status status) { des_lua_try(in->L, &in->sim->object, CALL, status); }

/* Pushes the list that applies to the class, if there is one. */
static bool push_list_for(lua_State *L, int options, des_tenure tenure, const char *job_class) {
  if (!des_lua_option(L, options, des_tenure_names[tenure])) return false;
  int given = lua_gettop(L);
  return !des_lua_needs_go_by_class(L, given) || (job_class && des_lua_option(L, given, job_class)) ||
         des_lua_option(L, given, "default");
}

static void apply_list(const reading *in, des_tenure tenure, const char *job_class) {
  lua_State *L = in->L;
  des_lua_needs list, other;
  if (!push_list_for(L, in->options, tenure, job_class)) return;
  des_lua_read_needs(L, -1, in->sim, CALL, des_tenure_names[tenure], tenure, &list);
  in->design->features |= des_list_features(tenure, job_class);
  des_tenure other_tenure = tenure == DES_NEEDS ? DES_TAKES : DES_NEEDS;
  if (in->station) {
    check(in, des_station_set_needs(in->station, tenure, job_class, list.needs, list.count));
  } else if (tenure != DES_FREES && push_list_for(L, in->options, other_tenure, job_class)) {
    des_lua_read_needs(L, -1, in->sim, CALL, des_tenure_names[other_tenure], other_tenure, &other);
    check(in, des_check_needs_together(in->sim->object.engine, list.needs, list.count, other.needs, other.count));
  }
}

/* The default comes last, so that it is never set beside a list that a class's own will keep it from meeting. */
static void apply_lists(const reading *in) {
  lua_State *L = in->L;
  int top = lua_gettop(L), given = top + 1, classes = top + 2;
  for (des_tenure tenure = DES_NEEDS; tenure <= DES_FREES; tenure++, lua_settop(L, top)) {
    if (!des_lua_option(L, in->options, des_tenure_names[tenure]) || !des_lua_needs_go_by_class(L, given)) continue;
    lua_Integer count = des_lua_push_classes(L, given, CALL, des_tenure_names[tenure]);
    for (lua_Integer i = 1; i <= count; i++, lua_settop(L, classes)) {
      lua_rawgeti(L, classes, i);
      if (des_lua_class_of_key(L)) apply_list(in, tenure, des_lua_class_of_key(L));
    }
  }
  for (des_tenure tenure = DES_NEEDS; tenure <= DES_FREES; tenure++, lua_settop(L, top)) apply_list(in, tenure, NULL);
}

static void apply_batch(const reading *in) {
  static const char *const names[] = {"size", "min", "wait", NULL};
  lua_State *L = in->L;
  if (!des_lua_option(L, in->options, "batch")) return;
  int given = lua_gettop(L);
  if (!lua_istable(L, given)) des_lua_bad_value(L, given, CALL, "batch", "a table such as { size = 4, min = 1 }");
  des_lua_options(L, given, CALL, names);
  if (!des_lua_option(L, given, "size")) des_lua_fail(L, CALL, "batch needs { size = the most jobs in one }");
  lua_Integer size = des_lua_whole_option(L, given, CALL, "size", 1, 1);
  des_batching batch = {(size_t)size, (size_t)des_lua_whole_option(L, given, CALL, "min", 1, size), INFINITY};
  if (des_lua_option(L, given, "wait"))
    batch.wait = des_lua_time(L, lua_gettop(L), des_lua_engine(&in->sim->object)->unit, CALL, "the wait of a batch");
  in->design->features |= DES_HAS_BATCH;
  in->design->batch = batch;
  if (in->station) check(in, des_station_set_batch(in->station, batch.size, batch.least, batch.wait));
}

static void apply_assembly(const reading *in) {
  static const char *const names[] = {"parts", "class", NULL};
  static const char expected[] = "a table such as { parts = { frame = 1, wheel = 2 }, class = \"bike\" }";
  lua_State *L = in->L;
  if (!des_lua_option(L, in->options, "assemble")) return;
  int given = lua_gettop(L), table = given + 1, classes = given + 2;
  if (!lua_istable(L, given)) des_lua_bad_value(L, given, CALL, "assemble", expected);
  des_lua_options(L, given, CALL, names);
  if (!des_lua_option(L, given, "parts") || !lua_istable(L, table))
    des_lua_fail(L, CALL, "assemble must be %s", expected);
  size_t count = (size_t)des_lua_push_classes(L, table, CALL, "parts");
  des_part *parts = lua_newuserdatauv(L, count * sizeof *parts, 0);
  for (size_t i = 0; i < count; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, classes, (lua_Integer)i + 1);
    parts[i].job_class = des_lua_class_of_key(L);
    parts[i].count = (size_t)des_lua_whole_option(L, table, CALL, lua_tostring(L, -1), 1, 1);
  }
  const char *product = des_lua_option(L, given, "class") ? des_lua_text(L, -1, CALL, "class") : NULL;
  in->design->features |= DES_HAS_ASSEMBLY;
  check(in, in->station ? des_station_set_assembly(in->station, parts, count, product)
                        : des_check_assembly(in->sim->object.engine, parts, count, product));
}

static void apply_changeover(const reading *in, const char *from, const char *to) {
  des_quantity time = des_lua_job_quantity(in->L, lua_gettop(in->L), in->sim, "changeover", des_lua_job_number);
  in->design->features |= DES_HAS_CHANGEOVER;
  check(in, in->station ? des_station_set_changeover(in->station, from, to, &time)
                        : des_check_changeover(in->sim->object.engine, from, to, &time));
}

/* For the value on top of the stack: a time, or a table by the class that `from_is_known` leaves open. */
static void apply_changeovers(const reading *in, const char *from, bool from_is_known) {
  lua_State *L = in->L;
  int table = lua_gettop(L), classes = table + 1;
  if (!lua_istable(L, table)) {
    if (from)
      des_lua_fail(L, CALL,
                   "changeover.%.100s must be a table by the next class, as in { red = { blue = 5, default = 2 } }",
                   from);
    apply_changeover(in, NULL, NULL);
    return;
  }
  lua_Integer count = des_lua_push_classes(L, table, CALL, "changeover");
  for (lua_Integer i = 1; i <= count; i++, lua_settop(L, classes)) {
    lua_rawgeti(L, classes, i);
    const char *job_class = des_lua_class_of_key(L);
    lua_rawget(L, table);
    if (from_is_known)
      apply_changeover(in, from, job_class);
    else
      apply_changeovers(in, job_class, true);
  }
}

static unsigned read_breakdown_flags(lua_State *L, int given) {
  static const char *const clocks[] = {"calendar", "busy", NULL};
  bool wears = des_lua_option(L, given, "clock") && des_lua_choice(L, -1, CALL, "clock", clocks);
  return (wears ? DES_WEARS_WHEN_BUSY : 0U) |
         (des_lua_boolean_option(L, given, CALL, "each", false) ? DES_EACH_SERVER : 0U);
}

static void apply_breakdowns(const reading *in) {
  static const char *const names[] = {"up", "down", "clock", "each", "needs", NULL};
  lua_State *L = in->L;
  if (!des_lua_option(L, in->options, "breakdowns")) return;
  int given = lua_gettop(L);
  des_lua_options(L, given, CALL, names);
  des_quantity times[2];
  for (int i = 0; i < 2; i++) {
    if (!des_lua_option(L, given, names[i])) des_lua_fail(L, CALL, "breakdowns need { up = time, down = time }");
    times[i] = des_lua_job_quantity(L, lua_gettop(L), in->sim, names[i], des_lua_job_number);
  }
  check(in, des_station_check_breakdowns(in->sim->object.engine, &times[0], &times[1]));
  unsigned flags = read_breakdown_flags(L, given);
  des_lua_needs crew;
  crew.count = 0;
  if (des_lua_option(L, given, "needs")) des_lua_read_needs(L, -1, in->sim, CALL, "breakdowns.needs", DES_NEEDS, &crew);
  in->design->features |= des_breakdown_features(flags, crew.count);
  if (!in->station) return;
  des_lua_sim *sim = (des_lua_sim *)in->sim;
  lua_State *outer = des_lua_enter(sim, L);
  des_status status = des_station_set_breakdowns_with(in->station, &times[0], &times[1], flags, crew.needs, crew.count);
  des_lua_leave(sim, outer);
  check(in, status);
}

void des_lua_apply_workshop(lua_State *L, int options, const des_lua_sim *sim, des_design *design,
                            des_station *station) {
  reading in = {L, options, sim, station, design};
  int top = lua_gettop(L);
  if (station && design->features & DES_HAS_HANDOVER) check(&in, des_station_set_handover(station));
  apply_lists(&in);
  apply_batch(&in);
  apply_assembly(&in);
  lua_settop(L, top);
  if (des_lua_option(L, options, "changeover")) apply_changeovers(&in, NULL, false);
  apply_breakdowns(&in);
  lua_settop(L, top);
  if (!station) check(&in, des_check_design(sim->object.engine, design));
}
