/* Userdata that stand for a simulation and the things in it.
 *
 * Any call that makes a Lua object may run a finalizer, which may call back into the module, and may raise a memory
 * error. So a method makes its Lua objects first, and changes the engine last. */
#ifndef DES_LUA_CORE_OBJECT_H
#define DES_LUA_CORE_OBJECT_H

#include <lauxlib.h>

#include "core/sim.h"

typedef struct des_lua_sim des_lua_sim;

typedef struct des_lua_class {
  const char *name;                      /* "queue" */
  const luaL_Reg *methods, *metamethods; /* the latter may be NULL */
  int user_values;                       /* beyond the first, which holds the simulation */
} des_lua_class;

/* The start of every userdata. */
typedef struct des_lua_object {
  const des_lua_class *class;
  des_lua_sim *owner;
  /* What it stands for; NULL until that is made and once it is freed. Its own address if it needs nothing else. */
  void *engine;
  uint64_t serial; /* the order of making within its simulation */
} des_lua_object;

extern const des_lua_class des_lua_sim_class, des_lua_queue_class, des_lua_resource_class, des_lua_grant_class,
    des_lua_container_class;

/* Pushes a zeroed userdata of `size` bytes that belongs to the simulation of the object at `parent`. With 0
 * it is itself the simulation. */
des_lua_object *des_lua_new_object(lua_State *L, const des_lua_class *class, size_t size, int parent);

/* For a __gc. Another finalizer can bring an object back to life before its own finalizer runs, and that may then
 * come in the midst of a method. If so, this asks for it to be run again later and returns true. */
bool des_lua_postpone_finalizer(lua_State *L, const des_lua_object *object);

/* A __gc for classes whose `engine` is a des_object: an unnamed one is freed with its userdata. */
int des_lua_release_object(lua_State *L);

/* The object at `index` if it is one of ours, of any class; else NULL. */
des_lua_object *des_lua_any_object(lua_State *L, int index);

/* Checking a size and a tag is safe against any value, and much cheaper than luaL_checkudata. */
DES_INLINE des_lua_object *des_lua_test(lua_State *L, int index, const des_lua_class *class) {
  des_lua_object *object = lua_touserdata(L, index);
  return object && lua_rawlen(L, index) >= sizeof *object && object->class == class ? object : NULL;
}

/* A simulation's `engine` is its des_sim. It is NULL once collected, when only a finalizer can still reach it. */
DES_INLINE des_sim *des_lua_engine(const des_lua_object *object) {
  return ((const des_lua_object *)(const void *)object->owner)->engine;
}

DES_INLINE bool des_lua_is_open(const des_lua_object *object) { return object->engine && des_lua_engine(object); }

DES_COLD _Noreturn void des_lua_bad_self(lua_State *L, const des_lua_class *class, const char *call);

/* The object that the method named `call` was called on. */
DES_INLINE des_lua_object *des_lua_self(lua_State *L, const des_lua_class *class, const char *call) {
  des_lua_object *object = des_lua_test(L, 1, class);
  if (DES_UNLIKELY(!object || !des_lua_is_open(object))) des_lua_bad_self(L, class, call);
  return object;
}

/* An argument, called `what` in messages, that must be of this class and of the same simulation as `peer`. */
des_lua_object *des_lua_check_object(lua_State *L, int index, const des_lua_class *class, const des_lua_object *peer,
                                     const char *call, const char *what);

#endif
