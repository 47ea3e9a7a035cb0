/* station:route, in all its forms. Routes by class are all checked before any is set. */
#include "lua/stations/station.h"

static const char CALL[] = "route";

static des_station *check_station(lua_State *L, int index, const char *what) {
  return des_lua_check_object(L, index, &des_lua_station_class, lua_touserdata(L, 1), CALL, what)->engine;
}

/* The class's name is kept in the table at index `kept`, out of the model's reach. */
static des_branch read_branch(lua_State *L, int entry, int kept) {
  if (!lua_istable(L, entry))
    des_lua_fail(L, CALL, "a list of routes holds pairs, as in { { till, 0.9 }, { cook, 0.1 } }, but one entry is %s",
                 des_lua_describe(L, entry).text);
  for (lua_pushnil(L); lua_next(L, entry); lua_pop(L, 1)) {
    lua_Integer position = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
    if (position != 1 && position != 2 && (lua_type(L, -2) != LUA_TSTRING || strcmp(lua_tostring(L, -2), "class") != 0))
      des_lua_fail(L, CALL, "an entry is { station, probability, class = name }, but one has the key %s",
                   des_lua_describe(L, -2).text);
  }
  lua_rawgeti(L, entry, 1);
  des_branch branch = {check_station(L, -1, "the first value of each entry"), 1, NULL};
  if (lua_rawgeti(L, entry, 2) != LUA_TNIL) branch.probability = des_lua_number(L, -1, CALL, "a probability");
  if (des_lua_option(L, entry, "class")) {
    branch.job_class = des_lua_text(L, -1, CALL, "class");
    lua_pushboolean(L, true);
    lua_rawset(L, kept);
  }
  return branch;
}

static des_status route_by_chance(lua_State *L, int list, des_station *station, const char *job_class, bool sets) {
  size_t count = des_lua_list(L, list, CALL, "the route");
  des_branch *branches = lua_newuserdatauv(L, count * sizeof *branches, 0);
  lua_newtable(L);
  int kept = lua_gettop(L);
  for (size_t i = 0; i < count; i++, lua_settop(L, kept)) {
    lua_rawgeti(L, list, (lua_Integer)i + 1);
    branches[i] = read_branch(L, kept + 1, kept);
  }
  return sets ? des_station_route(station, job_class, branches, count)
              : des_station_check_branches(station, branches, count);
}

static des_status route_by_length(lua_State *L, int route, des_station *station, const char *job_class, bool sets) {
  static const char *const names[] = {"shortest", NULL};
  int list = lua_gettop(L);
  des_lua_options(L, route, CALL, names);
  size_t count = des_lua_list(L, list, CALL, "shortest");
  if (!count) des_lua_fail(L, CALL, "shortest needs at least one station");
  des_station **choices = lua_newuserdatauv(L, count * sizeof(des_station *), 0);
  for (size_t i = 0; i < count; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, list, (lua_Integer)i + 1);
    choices[i] = check_station(L, -1, "each entry of shortest");
  }
  return sets ? des_station_route_shortest(station, job_class, choices, count) : DES_OK;
}

static void apply_route(lua_State *L, int route, const char *job_class, bool sets) {
  const des_lua_object *self = lua_touserdata(L, 1);
  des_station *station = self->engine;
  des_status status = DES_OK;
  if (lua_isfunction(L, route)) {
    if (sets) status = des_station_route_with(station, job_class, des_lua_job_route, des_lua_keep_for_good(L, route));
  } else if (des_lua_option(L, route, "shortest")) {
    status = route_by_length(L, route, station, job_class, sets);
  } else if (lua_istable(L, route)) {
    status = route_by_chance(L, route, station, job_class, sets);
  } else if (des_lua_test(L, route, &des_lua_station_class)) {
    des_branch branch = {check_station(L, route, "the route"), 1, NULL};
    if (sets) status = des_station_route(station, job_class, &branch, 1);
  } else {
    des_lua_bad_value(
        L, route, CALL, "the route",
        "a station, a list of { station, probability }, { shortest = stations }, a function, or {} to leave");
  }
  des_lua_try(L, self, CALL, status);
}

static bool is_by_class(lua_State *L, int route) {
  if (!lua_istable(L, route) || lua_rawlen(L, route) || des_lua_option(L, route, "shortest")) return false;
  lua_pushnil(L);
  return lua_next(L, route) && lua_type(L, -2) == LUA_TSTRING;
}

int des_lua_station_route(lua_State *L) {
  des_lua_self(L, &des_lua_station_class, CALL);
  if (lua_gettop(L) > 2) des_lua_fail(L, CALL, "it takes one route; for a chance, write { { station, 0.5 } }");
  lua_settop(L, 2);
  if (!is_by_class(L, 2)) {
    apply_route(L, 2, NULL, true);
    return 0;
  }
  lua_settop(L, 2);
  lua_Integer count = des_lua_push_classes(L, 2, CALL, "the route");
  for (int sets = 0; sets < 2; sets++)
    for (lua_Integer i = 1; i <= count; i++, lua_settop(L, 3)) {
      lua_rawgeti(L, 3, i);
      const char *job_class = des_lua_class_of_key(L);
      lua_rawget(L, 2);
      apply_route(L, 4, job_class, sets);
    }
  return 0;
}
