/* Upvalues and locals, for des/debug/inside.lua. Only the named variables of the model's own Lua functions can be
 * reached: through those of C functions, or through Lua's temporaries, code could leave the sandbox or crash. */
#include "host/debug/debugger.h"
#include "lua/core/traceback.h"

enum { DEEPEST_LEVEL = 200 };

static bool is_of_model(const lua_Debug *about) {
  return *about->what != 'C' && strncmp(about->source, DES_LUA_OWN_SOURCE, strlen(DES_LUA_OWN_SOURCE)) != 0;
}

static bool is_model_function(lua_State *L, int index, lua_Debug *about) {
  if (!lua_isfunction(L, index)) return false;
  lua_pushvalue(L, index);
  return lua_getinfo(L, ">S", about) && is_of_model(about);
}

static bool is_variable(const char *name) { return *name != '(' && strcmp(name, "_ENV") != 0; }

static int place(lua_State *L) {
  if (!is_model_function(L, 1, &(lua_Debug){0})) return 0;
  lua_settop(L, 1);
  lua_pushstring(L, des_lua_function_place(L).text);
  return 1;
}

static int parameter(lua_State *L) {
  int position = (int)luaL_checkinteger(L, 2);
  if (!is_model_function(L, 1, &(lua_Debug){0})) return 0;
  lua_settop(L, 1);
  lua_pushstring(L, lua_getlocal(L, NULL, position));
  return 1;
}

static int upvalue(lua_State *L) {
  int position = (int)luaL_checkinteger(L, 2);
  const char *name = is_model_function(L, 1, &(lua_Debug){0}) ? lua_getupvalue(L, 1, position) : NULL;
  if (!name) return 0;
  if (!is_variable(name)) {
    lua_pushboolean(L, false);
    return 1;
  }
  lua_pushstring(L, name);
  lua_insert(L, -2);
  lua_pushlightuserdata(L, lua_upvalueid(L, 1, position));
  return 3;
}

static int set_upvalue(lua_State *L) {
  lua_settop(L, 3);
  if (upvalue(L) != 3) return luaL_error(L, "there is no such variable");
  lua_settop(L, 3);
  lua_setupvalue(L, 1, (int)lua_tointeger(L, 2));
  return 0;
}

static lua_State *check_thread(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTHREAD);
  return lua_tothread(L, 1);
}

/* Making any Lua object may run a finalizer that closes the thread, so a frame is found afresh for each use. */
static bool find_frame(lua_State *thread, int level, lua_Debug *frame) {
  return lua_getstack(thread, level, frame) && lua_getinfo(thread, "Sl", frame) && is_of_model(frame) &&
         lua_checkstack(thread, 1);
}

/* Pushes the local's value, unless it gives NULL. */
static const char *push_local(lua_State *L, lua_State *thread, int level, int slot) {
  lua_Debug frame;
  const char *name = find_frame(thread, level, &frame) ? lua_getlocal(thread, &frame, slot) : NULL;
  if (name) lua_xmove(thread, L, 1);
  return name;
}

/* Takes a frame that has just been found. */
static void push_frame(lua_State *L, lua_State *thread, int level, lua_Debug *frame) {
  lua_getinfo(thread, "f", frame);
  lua_xmove(thread, L, 1);
  lua_createtable(L, 0, 5);
  lua_insert(L, -2);
  int record = lua_gettop(L) - 1, names = record + 1, values = record + 2;
  lua_setfield(L, record, "fn");
  lua_pushinteger(L, level);
  lua_setfield(L, record, "level");
  lua_pushfstring(L, "%s:%d", frame->short_src, frame->currentline);
  lua_setfield(L, record, "line");
  lua_newtable(L);
  lua_newtable(L);
  const char *name;
  for (int slot = 1; (name = push_local(L, thread, level, slot)); slot++, lua_settop(L, values)) {
    if (is_variable(name)) lua_rawseti(L, values, slot);
    lua_pushstring(L, is_variable(name) ? name : "");
    lua_rawseti(L, names, slot);
  }
  lua_setfield(L, record, "values");
  lua_setfield(L, record, "names");
}

static int frames(lua_State *L) {
  lua_State *thread = check_thread(L);
  lua_newtable(L);
  lua_Debug frame;
  for (int level = 0, count = 0; level < DEEPEST_LEVEL && lua_getstack(thread, level, &frame); level++) {
    if (!find_frame(thread, level, &frame)) continue;
    push_frame(L, thread, level, &frame);
    lua_rawseti(L, -2, ++count);
  }
  return 1;
}

/* Takes a thread, a level, a slot and a name. The thread may have moved on since they were noted. */
static int get_local(lua_State *L) {
  const char *wanted = luaL_checkstring(L, 4);
  const char *name = push_local(L, check_thread(L), (int)luaL_checkinteger(L, 2), (int)luaL_checkinteger(L, 3));
  if (name && is_variable(name) && strcmp(name, wanted) == 0) return 1;
  lua_pushfstring(L, "the variable %s has gone out of scope", wanted);
  return lua_error(L);
}

static int set_local(lua_State *L) {
  lua_settop(L, 5);
  get_local(L);
  lua_settop(L, 5);
  lua_State *thread = lua_tothread(L, 1);
  lua_Debug frame;
  lua_getstack(thread, (int)lua_tointeger(L, 2), &frame);
  lua_xmove(L, thread, 1);
  lua_setlocal(thread, &frame, (int)lua_tointeger(L, 3));
  return 0;
}

static int serial(lua_State *L) {
  luaL_argcheck(L, lua_isthread(L, 1) || is_model_function(L, 1, &(lua_Debug){0}), 1, "a thread or a Lua function");
  lua_pushinteger(L, (lua_Integer)des_blocks_serial(L, 1));
  return 1;
}

const luaL_Reg des_debug_variable_functions[] = {
    {"place", place},   {"parameter", parameter}, {"upvalue", upvalue}, {"set_upvalue", set_upvalue},
    {"frames", frames}, {"get_local", get_local}, {"serial", serial},   {"set_local", set_local},
    {NULL, NULL}};
