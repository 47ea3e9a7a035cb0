/* Routes in all their forms, read into a plan. Routes by class are all checked before any is set. */
#include "core/text.h"
#include "lua/stations/station.h"

typedef struct reader {
  lua_State *L;
  const des_lua_object *owner;
  const char *call;
  int kept; /* a table, out of the model's reach, whose keys are what the plan points at */
  size_t parts;
} reader;

static void read_route(reader *in, const char *what, int depth, des_route_plan *plan);

/* Takes the value off the top of the stack. */
static void keep(const reader *in) {
  lua_pushboolean(in->L, true);
  lua_rawset(in->L, in->kept);
}

static void *make_room(const reader *in, size_t count, size_t size) {
  void *room = lua_newuserdatauv(in->L, count * size, 0);
  keep(in);
  return memset(room, 0, count * size);
}

static des_station *check_station(const reader *in, const char *what) {
  return des_lua_check_object(in->L, -1, &des_lua_station_class, in->owner, in->call, what)->engine;
}

static des_branch read_branch(const reader *in) {
  lua_State *L = in->L;
  int entry = lua_gettop(L);
  if (!lua_istable(L, entry))
    des_lua_fail(L, in->call,
                 "a list of routes holds pairs, as in { { till, 0.9 }, { cook, 0.1 } }, but one entry is %s",
                 des_lua_describe(L, entry).text);
  for (lua_pushnil(L); lua_next(L, entry); lua_pop(L, 1)) {
    lua_Integer position = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
    if (position != 1 && position != 2 && (lua_type(L, -2) != LUA_TSTRING || strcmp(lua_tostring(L, -2), "class") != 0))
      des_lua_fail(L, in->call, "an entry is { station, probability, class = name }, but one has the key %s",
                   des_lua_describe(L, -2).text);
  }
  lua_rawgeti(L, entry, 1);
  des_branch branch = {check_station(in, "the first value of each entry"), 1, NULL};
  if (lua_rawgeti(L, entry, 2) != LUA_TNIL) branch.probability = des_lua_number(L, -1, in->call, "a probability");
  if (des_lua_option(L, entry, "class")) {
    branch.job_class = des_lua_text(L, -1, in->call, "class");
    keep(in);
  }
  return branch;
}

/* Each of these reads the value on top of the stack, and may leave more there. */

static void read_chances(const reader *in, des_route_plan *plan) {
  int list = lua_gettop(in->L);
  size_t count = des_lua_list(in->L, list, in->call, "the route");
  des_branch *branches = make_room(in, count, sizeof *branches);
  for (size_t i = 0; i < count; i++, lua_settop(in->L, list)) {
    lua_rawgeti(in->L, list, (lua_Integer)i + 1);
    branches[i] = read_branch(in);
  }
  *plan = (des_route_plan){.kind = DES_BY_CHANCE, .count = count, .branches = branches};
}

static void read_shortest(const reader *in, int route, des_route_plan *plan) {
  static const char *const names[] = {"shortest", NULL};
  int list = lua_gettop(in->L);
  des_lua_options(in->L, route, in->call, names);
  size_t count = des_lua_list(in->L, list, in->call, "shortest");
  des_station **choices = make_room(in, count, sizeof(des_station *));
  for (size_t i = 0; i < count; i++, lua_pop(in->L, 1)) {
    lua_rawgeti(in->L, list, (lua_Integer)i + 1);
    choices[i] = check_station(in, "each entry of shortest");
  }
  *plan = (des_route_plan){.kind = DES_BY_LENGTH, .count = count, .choices = choices};
}

static void read_fork(reader *in, int route, int depth, des_route_plan *plan) {
  static const char *const names[] = {"fork", "join", NULL};
  int list = lua_gettop(in->L);
  des_lua_options(in->L, route, in->call, names);
  size_t count = des_lua_list(in->L, list, in->call, "fork");
  des_route_plan *parts = make_room(in, count + 1, sizeof *parts);
  for (size_t i = 0; i < count; i++) {
    lua_rawgeti(in->L, list, (lua_Integer)i + 1);
    read_route(in, "each entry of fork", depth + 1, &parts[i]);
  }
  bool joins = des_lua_option(in->L, route, "join");
  if (joins) read_route(in, "join", depth + 1, &parts[count]);
  *plan = (des_route_plan){.kind = DES_BY_FORK, .count = count, .parts = parts, .join = joins ? &parts[count] : NULL};
}

static void read_by_class(reader *in, int depth, des_route_plan *plan) {
  lua_State *L = in->L;
  int route = lua_gettop(L), names = route + 1;
  size_t count = (size_t)des_lua_push_classes(L, route, in->call, "the route");
  des_route_plan *parts = make_room(in, count, sizeof *parts);
  const char **classes = make_room(in, count, sizeof *classes);
  for (size_t i = 0; i < count; i++) {
    lua_rawgeti(L, names, (lua_Integer)i + 1);
    classes[i] = des_lua_class_of_key(L);
    lua_rawget(L, route);
    read_route(in, "the route", depth + 1, &parts[i]);
  }
  keep(in);
  *plan = (des_route_plan){.kind = DES_BY_CLASS, .count = count, .parts = parts, .classes = classes};
}

static bool is_by_class(lua_State *L, int route) {
  if (lua_rawlen(L, route)) return false;
  lua_pushnil(L);
  bool has_name = lua_next(L, route) && lua_type(L, -2) == LUA_TSTRING;
  lua_settop(L, route);
  return has_name;
}

static bool is_list_of_routes(lua_State *L, int index) {
  int top = lua_gettop(L);
  bool is_list = lua_istable(L, index) && lua_rawlen(L, index) > 0;
  bool has_branch = is_list && lua_rawgeti(L, index, 1) == LUA_TTABLE && lua_rawgeti(L, -1, 1) == LUA_TUSERDATA;
  lua_settop(L, top);
  return is_list && !has_branch;
}

static bool may_name_a_class(const reader *in, int route) {
  lua_State *L = in->L;
  const des_network *network = des_lua_engine(in->owner)->network;
  bool has_other_key = false;
  for (lua_pushnil(L); lua_next(L, route); lua_pop(L, 1))
    has_other_key |= lua_type(L, -2) == LUA_TSTRING && strcmp(lua_tostring(L, -2), "fork") != 0 &&
                     strcmp(lua_tostring(L, -2), "join") != 0;
  return has_other_key || (network && des_names_find(&network->class_names, "fork"));
}

/* Pushes the fork's list, if it is one. "fork" may also be a class, whose route is never a list of routes. */
static bool has_fork(const reader *in, int route) {
  if (!des_lua_option(in->L, route, "fork")) return false;
  if (is_list_of_routes(in->L, route + 1) || !may_name_a_class(in, route)) return true;
  lua_settop(in->L, route);
  return false;
}

/* Takes the value off the top of the stack. */
static void read_route(reader *in, const char *what, int depth, des_route_plan *plan) {
  lua_State *L = in->L;
  int route = lua_gettop(L);
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  if (depth > DES_DEEPEST_ROUTE || ++in->parts > DES_MOST_ROUTE_PARTS)
    des_lua_fail(L, in->call, "the route is over %d deep or has over %d parts; does it hold itself?", DES_DEEPEST_ROUTE,
                 DES_MOST_ROUTE_PARTS);
  if (lua_isfunction(L, route)) {
    *plan = (des_route_plan){
        .kind = DES_BY_FUNCTION, .router = des_lua_job_route, .context = des_lua_keep_for_good(L, route)};
  } else if (des_lua_test(L, route, &des_lua_station_class)) {
    des_station *station = check_station(in, what);
    des_branch *branch = make_room(in, 1, sizeof *branch);
    *branch = (des_branch){station, 1, NULL};
    *plan = (des_route_plan){.kind = DES_BY_CHANCE, .count = 1, .branches = branch};
  } else if (!lua_istable(L, route)) {
    des_lua_bad_value(
        L, route, in->call, what,
        "a station, a list of { station, probability }, { shortest = stations }, a function, or {} to leave");
  } else if (des_lua_option(L, route, "shortest")) {
    read_shortest(in, route, plan);
  } else if (has_fork(in, route)) {
    read_fork(in, route, depth, plan);
  } else if (is_by_class(L, route)) {
    read_by_class(in, depth, plan);
  } else {
    read_chances(in, plan);
  }
  lua_settop(L, route - 1);
}

const des_route_plan *des_lua_route_plan(lua_State *L, int index, const des_lua_object *owner, const char *call,
                                         const char *what) {
  index = lua_absindex(L, index);
  lua_newtable(L);
  reader in = {L, owner, call, lua_gettop(L), 0};
  des_route_plan *plan = make_room(&in, 1, sizeof *plan);
  lua_pushvalue(L, index);
  read_route(&in, what, 0, plan);
  return plan;
}

static des_station_job_end read_end(lua_State *L, int options) {
  static const char *const names[] = {"on", NULL};
  if (lua_gettop(L) > options || !(lua_isnoneornil(L, options) || lua_istable(L, options)))
    des_lua_fail(L, "route", "it takes one route; for a chance, write { { station, 0.5 } }");
  lua_settop(L, options);
  des_lua_options(L, options, "route", names);
  return des_lua_option(L, options, "on") ? (des_station_job_end)des_lua_choice(L, -1, "route", "on", des_lua_end_names)
                                          : DES_SERVED;
}

int des_lua_station_route(lua_State *L) {
  const des_lua_object *self = des_lua_self(L, &des_lua_station_class, "route");
  des_station_job_end on = read_end(L, 3);
  const des_route_plan *plan = des_lua_route_plan(L, 2, self, "route", "the route");
  des_station *station = self->engine;
  if (plan->kind != DES_BY_CLASS) {
    des_lua_try(L, self, "route", des_station_set_route(station, NULL, on, plan));
    return 0;
  }
  des_lua_try(L, self, "route",
              des_check_route_plan(station->object.sim, des_object_label(&station->object).text, plan));
  for (size_t i = 0; i < plan->count; i++)
    des_lua_try(L, self, "route", des_station_set_route(station, plan->classes[i], on, &plan->parts[i]));
  return 0;
}
