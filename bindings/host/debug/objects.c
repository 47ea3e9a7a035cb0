/* Queues, stations, processes and the like, for des/debug/inside.lua. */
#include "host/debug/debugger.h"
#include "lua/stations/station.h"
#include "stations/workshop.h"

enum { METHOD = 1, NAMED, UNNAMED };

static int make_and_list(lua_State *L) {
  bool is_named = lua_type(L, 2) == LUA_TSTRING;
  int count = lua_gettop(L);
  luaL_checkstack(L, count + 1, NULL);
  lua_pushvalue(L, lua_upvalueindex(METHOD));
  for (int i = 1; i <= count; i++) lua_pushvalue(L, i);
  lua_call(L, count, 1);
  const des_lua_object *made = des_lua_any_object(L, -1);
  if (!made || !made->owner->is_hosted) return 1;
  lua_pushvalue(L, -1);
  if (is_named)
    lua_pushvalue(L, 2);
  else
    lua_pushboolean(L, false);
  lua_rawset(L, lua_upvalueindex(is_named ? NAMED : UNNAMED));
  return 1;
}

/* The engine keeps no link from an object to its userdata. Listing them here costs nothing without a debugger. */
void des_debug_list_objects(lua_State *L, int named, int unnamed) {
  static const char *const makers[] = {"queue", "resource", "container", "station", "tally", "level", "counter"};
  int top = lua_gettop(L);
  des_lua_new_object(L, &des_lua_sim_class, sizeof(des_lua_sim), 0);
  luaL_getmetafield(L, -1, "__index");
  for (size_t i = 0; i < DES_COUNT(makers); i++) {
    lua_getfield(L, -1, makers[i]);
    lua_pushvalue(L, named);
    lua_pushvalue(L, unnamed);
    lua_pushcclosure(L, make_and_list, UNNAMED);
    lua_setfield(L, -2, makers[i]);
  }
  lua_settop(L, top);
}

static int kind(lua_State *L) {
  const des_lua_object *object = des_lua_any_object(L, 1);
  if (!object || !des_lua_is_open(object)) return 0;
  lua_pushstring(L, object->class->name);
  lua_pushinteger(L, (lua_Integer)object->serial);
  return 2;
}

static int contents(lua_State *L) {
  const des_lua_object *object = des_lua_any_object(L, 1);
  lua_newtable(L);
  for (int i = 1; object && i <= object->class->user_values; i++) {
    lua_getiuservalue(L, 1, DES_LUA_SELF + i);
    lua_rawseti(L, -2, i);
  }
  return 1;
}

static int event_names(lua_State *L) {
  des_lua_self_sim(L, "event_names");
  lua_getiuservalue(L, 1, DES_LUA_NAMES);
  return 1;
}

static int thread_of(lua_State *L) {
  const des_lua_process *process = des_lua_self(L, &des_lua_process_class, "thread_of")->engine;
  if (!des_lua_is_alive(process)) return 0;
  des_lua_push_table(L, DES_LUA_THREADS);
  lua_rawgeti(L, -1, process->id);
  des_debug_push_body(L, process);
  return 2;
}

static int station_state(lua_State *L) {
  const des_station *station = des_lua_self(L, &des_lua_station_class, "station_state")->engine;
  lua_pushboolean(L, station->whole.is_down);
  des_lua_push_count(L, station->flow.blocked.value);
  return 2;
}

typedef struct job_search {
  lua_Integer position; /* counts down to 0 at the one that is sought */
  const des_station_job *found;
} job_search;

static void count_down(const des_station_job *job, void *context) {
  job_search *search = context;
  if (search->position > 0 && --search->position == 0) search->found = job;
}

static int waiting_job(lua_State *L) {
  const des_station *station = des_lua_self(L, &des_lua_station_class, "waiting_job")->engine;
  job_search search = {.position = luaL_checkinteger(L, 2)};
  des_station_each_waiting(station, count_down, &search);
  if (!search.found) return 0;
  lua_pushinteger(L, (lua_Integer)des_station_job_id(search.found));
  lua_pushstring(L, des_station_job_class(search.found));
  return 2;
}

const luaL_Reg des_debug_object_functions[] = {{"kind", kind},
                                               {"contents", contents},
                                               {"event_names", event_names},
                                               {"thread_of", thread_of},
                                               {"station_state", station_state},
                                               {"waiting_job", waiting_job},
                                               {NULL, NULL}};
