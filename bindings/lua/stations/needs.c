#include "lua/stations/needs.h"

#include "queueing/claims.h"
#include "queueing/quantity.h"

typedef struct reader {
  lua_State *L;
  const des_lua_sim *sim;
  const char *call, *what;
  des_tenure tenure;
  des_lua_needs *list;
} reader;

static bool has_field(lua_State *L, int table, const char *name) {
  if (!des_lua_option(L, table, name)) return false;
  lua_pop(L, 1);
  return true;
}

static bool is_choice(lua_State *L, int index) {
  return lua_istable(L, index) && (has_field(L, index, "any") || has_field(L, index, "speeds"));
}

static bool has_amount(lua_State *L, int index) {
  if (!lua_istable(L, index)) return false;
  bool has_number = lua_rawgeti(L, index, 2) == LUA_TNUMBER;
  lua_pop(L, 1);
  return has_number;
}

bool des_lua_needs_go_by_class(lua_State *L, int index) {
  if (!lua_istable(L, index) || lua_rawlen(L, index) || is_choice(L, index)) return false;
  lua_pushnil(L);
  if (!lua_next(L, index)) return false;
  lua_pop(L, 2);
  return true;
}

static double read_amount(const reader *in, int pair) {
  lua_State *L = in->L;
  if (!has_amount(L, pair) || des_lua_list(L, pair, in->call, in->what) != 2)
    des_lua_fail(L, in->call,
                 "each need in %s must be a resource, { resource, amount } or { any = { resources } }, but one is "
                 "another table",
                 in->what);
  lua_rawgeti(L, pair, 2);
  double amount = lua_tonumber(L, -1);
  lua_pop(L, 1);
  des_lua_try(L, &in->sim->object, in->call, des_check_count(in->sim->object.engine, "amount", amount, 1, false));
  return amount;
}

static void read_units(const reader *in, int index) {
  lua_State *L = in->L;
  if (in->list->units_used == DES_MOST_ALTERNATIVES)
    des_lua_fail(L, in->call, "%s may name at most %d resources", in->what, DES_MOST_ALTERNATIVES);
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  des_units *units = &in->list->units[in->list->units_used++];
  *units = (des_units){.amount = lua_istable(L, index) ? read_amount(in, index) : 0};
  if (lua_istable(L, index))
    lua_rawgeti(L, index, 1);
  else
    lua_pushvalue(L, index);
  char what[64];
  snprintf(what, sizeof what, "an entry of %s", in->what);
  units->resource = des_lua_check_object(L, -1, &des_lua_resource_class, &in->sim->object, in->call, what)->engine;
}

static void read_speeds(const reader *in, int choice, des_units *any, size_t count) {
  lua_State *L = in->L;
  if (!des_lua_option(L, choice, "speeds")) return;
  if (in->tenure == DES_FREES) des_lua_fail(L, in->call, "speeds have no meaning in frees");
  size_t given;
  const double *speeds = des_lua_numbers(L, -1, in->call, "speeds", &given);
  if (given != count) des_lua_fail(L, in->call, "in %s, any has %zu resources but %zu speeds", in->what, count, given);
  for (size_t i = 0; i < count; i++) {
    if (speeds[i] == 0) des_lua_fail(L, in->call, "a speed in %s is 0; it must be finite and more than 0", in->what);
    any[i].speed = speeds[i];
  }
}

static void read_choice(const reader *in, int choice, des_units *any) {
  static const char *const names[] = {"any", "speeds", NULL};
  lua_State *L = in->L;
  des_lua_options(L, choice, in->call, names);
  if (!des_lua_option(L, choice, "any")) des_lua_fail(L, in->call, "speeds go with any = { resources }");
  int alternatives = lua_gettop(L);
  size_t count = des_lua_list(L, alternatives, in->call, "any");
  for (size_t i = 0; i < count; i++) {
    lua_rawgeti(L, alternatives, (lua_Integer)i + 1);
    read_units(in, lua_gettop(L));
  }
  read_speeds(in, choice, any, count);
}

static void read_need(const reader *in, int index) {
  des_lua_needs *list = in->list;
  if (list->count == DES_MOST_NEEDS)
    des_lua_fail(in->L, in->call, "%s must be a list of at most %d needs", in->what, DES_MOST_NEEDS);
  size_t first = list->units_used;
  if (is_choice(in->L, index))
    read_choice(in, index, list->units + first);
  else
    read_units(in, index);
  list->needs[list->count++] = (des_need){list->units + first, list->units_used - first};
}

void des_lua_read_needs(lua_State *L, int index, const des_lua_sim *sim, const char *call, const char *what,
                        des_tenure tenure, des_lua_needs *list) {
  reader in = {L, sim, call, what, tenure, list};
  index = lua_absindex(L, index);
  list->count = list->units_used = 0;
  if (!lua_istable(L, index) || is_choice(L, index) || has_amount(L, index)) {
    read_need(&in, index);
  } else {
    for (size_t i = 0, count = des_lua_list(L, index, call, what); i < count; i++) {
      lua_rawgeti(L, index, (lua_Integer)i + 1);
      read_need(&in, lua_gettop(L));
    }
  }
  des_lua_try(L, &sim->object, call, des_check_needs(sim->object.engine, what, tenure, list->needs, list->count));
}
