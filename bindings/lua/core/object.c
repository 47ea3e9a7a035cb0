/* Making userdata and their metatables, and checking that a value is one of ours. */
#include "lua/core/object.h"

#include "lua/core/sim.h"

/* Its address is a key that only our metatables have. */
static const char CLASS_KEY = 0;

static int object_tostring(lua_State *L) {
  des_lua_object *object = des_lua_any_object(L, 1);
  if (!object) return luaL_typeerror(L, 1, "object of des");
  lua_pushfstring(L, "%s #%I", object->class->name, (lua_Integer)object->serial);
  return 1;
}

static void push_metatable(lua_State *L, const des_lua_class *class) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, class) == LUA_TTABLE) return;
  lua_pop(L, 1);
  int method_count = 0;
  while (class->methods[method_count].name) method_count++;
  /* Keys set first into a roomy table are found at the first probe. */
  lua_createtable(L, 0, 16);
  lua_createtable(L, 0, 2 * method_count);
  luaL_setfuncs(L, class->methods, 0);
  lua_setfield(L, -2, "__index");
  lua_pushcfunction(L, object_tostring);
  lua_setfield(L, -2, "__tostring");
  if (class->metamethods) luaL_setfuncs(L, class->metamethods, 0);
  lua_pushstring(L, class->name);
  lua_pushvalue(L, -1);
  lua_setfield(L, -3, "__name");
  lua_setfield(L, -2, "__metatable");
  lua_pushlightuserdata(L, (void *)class);
  lua_rawsetp(L, -2, &CLASS_KEY);
  lua_pushvalue(L, -1);
  lua_rawsetp(L, LUA_REGISTRYINDEX, class);
}

des_lua_object *des_lua_new_object(lua_State *L, const des_lua_class *class, size_t size, int parent) {
  if (parent < 0) parent = lua_absindex(L, parent);
  des_lua_object *object = memset(lua_newuserdatauv(L, size, 1 + class->user_values), 0, size);
  object->class = class;
  if (parent) {
    object->owner = ((des_lua_object *)lua_touserdata(L, parent))->owner;
    lua_getiuservalue(L, parent, DES_LUA_SELF);
  } else {
    object->owner = (des_lua_sim *)object;
    lua_pushvalue(L, -1);
  }
  lua_setiuservalue(L, -2, DES_LUA_SELF);
  object->serial = ++object->owner->serials;
  push_metatable(L, class);
  lua_setmetatable(L, -2);
  return object;
}

des_lua_object *des_lua_any_object(lua_State *L, int index) {
  index = lua_absindex(L, index);
  if (lua_type(L, index) != LUA_TUSERDATA || lua_rawlen(L, index) < sizeof(des_lua_object) ||
      !lua_getmetatable(L, index))
    return NULL;
  des_lua_object *object = lua_touserdata(L, index);
  lua_rawgetp(L, -1, &CLASS_KEY);
  const void *class = lua_touserdata(L, -1);
  bool ours = class && class == object->class;
  lua_pop(L, 2);
  return ours ? object : NULL;
}

bool des_lua_postpone_finalizer(lua_State *L, const des_lua_object *object) {
  bool held = false;
  lua_Debug frame;
  if (lua_getstack(L, 1, &frame) && lua_getinfo(L, "S", &frame) && *frame.what == 'C')
    for (int i = 1; !held && lua_getlocal(L, &frame, i); i++) {
      const des_lua_object *found = des_lua_any_object(L, -1);
      held = found && (found == object || &found->owner->object == object);
      lua_pop(L, 1);
    }
  const des_sim *engine = des_lua_engine(object);
  if (object->class == &des_lua_sim_class)
    held |= engine->running || engine->callbacks_open || object->owner->calls_open;
  if (held && lua_getmetatable(L, 1)) lua_setmetatable(L, 1);
  return held;
}

int des_lua_release_object(lua_State *L) {
  des_lua_object *object = des_lua_any_object(L, 1);
  if (!object || !des_lua_is_open(object) || des_lua_postpone_finalizer(L, object)) return 0;
  des_object_release(object->engine);
  object->engine = NULL;
  return 0;
}

void des_lua_bad_self(lua_State *L, const des_lua_class *class, const char *call) {
  if (des_lua_test(L, 1, class)) des_lua_fail(L, call, "this %s has been garbage-collected", class->name);
  const char *example = class == &des_lua_sim_class ? "sim" : class->name;
  des_lua_fail(L, call, "called on %s, not on a %s; use a colon, as in %s:%s(...)", des_lua_describe(L, 1).text,
               class->name, example, call);
}

des_lua_object *des_lua_check_object(lua_State *L, int index, const des_lua_class *class, const des_lua_object *peer,
                                     const char *call, const char *what) {
  des_lua_object *object = des_lua_test(L, index, class);
  if (!object) des_lua_fail(L, call, "%s must be a %s, but is %s", what, class->name, des_lua_describe(L, index).text);
  if (object->owner != peer->owner)
    des_lua_fail(L, call, "%s is a %s of another simulation; make one in this simulation", what, class->name);
  if (!object->engine) des_lua_fail(L, call, "%s has been garbage-collected", what);
  return object;
}
