/* What a function's result can depend on: its code, its upvalues, the global variables that its code names, and so on
 * through every table and function among them. States order a table's keys differently, so its fields' hashes are
 * added up. A cycle may still hash differently in two states, which costs another run but never a wrong result. */
#include <lualib.h>
#include <string.h>

#include "core/names.h"
#include "host/once/once.h"
#include "lua/core/metatable.h"
#include "lua/core/traceback.h"
#include "lua/data/data.h"
#include "lua/module.h"

typedef struct walk {
  lua_State *L;
  int variables, seen, globals; /* on the stack. `seen` has the hash of each table and function that was met. */
  int depth;
  const char *variable; /* the one that is being hashed */
} walk;

/* The finalizer of SplitMix64. */
static uint64_t scramble(uint64_t bits) {
  bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
  return bits ^ bits >> 31;
}

static uint64_t combine(uint64_t first, uint64_t second) { return scramble(scramble(first + DES_HASH_START) + second); }
static uint64_t hash_bytes(const void *bytes, size_t size) { return des_hash(DES_HASH_START, bytes, size); }

/* An object is hashed by its address. */
static uint64_t hash_shallowly(lua_State *L, int index) {
  int type = lua_type(L, index);
  if (lua_isinteger(L, index)) return combine(LUA_NUMTYPES, (uint64_t)lua_tointeger(L, index));
  if (type == LUA_TNUMBER)
    return combine(LUA_TNUMBER, hash_bytes(&(lua_Number){lua_tonumber(L, index)}, sizeof(lua_Number)));
  if (type == LUA_TSTRING) return combine(LUA_TSTRING, hash_bytes(lua_tostring(L, index), lua_rawlen(L, index)));
  return combine((uint64_t)type, (uintptr_t)lua_topointer(L, index) + (uint64_t)lua_toboolean(L, index));
}

static void refuse_if_of_replication(const walk *self, int index) {
  if (lua_isthread(self->L, index) || des_lua_any_object(self->L, index))
    des_lua_fail(self->L, DES_ONCE,
                 "the function uses `%s`, which is or holds %s. That belongs to one replication; return plain data, "
                 "and use it outside",
                 self->variable, des_lua_describe(self->L, index).text);
}

static uint64_t hash_value(walk *self, int index);

/* Hashes the value on top of the stack, and pops it. */
static uint64_t pop_hash(walk *self) {
  uint64_t hash = hash_value(self, lua_gettop(self->L));
  lua_pop(self->L, 1);
  return hash;
}

static uint64_t pop_variable(walk *self, const char *name) {
  lua_State *L = self->L;
  const char *outer = self->variable;
  bool is_function = lua_isfunction(L, -1);
  self->variable = name;
  uint64_t hash = pop_hash(self);
  self->variable = outer;
  if (is_function) return hash;
  lua_getfield(L, self->variables, name);
  uint64_t sum = (uint64_t)lua_tointeger(L, -1) + hash;
  lua_pushinteger(L, (lua_Integer)sum);
  lua_setfield(L, self->variables, name);
  lua_pop(L, 1);
  return hash;
}

static uint64_t hash_fields(walk *self, int table) {
  lua_State *L = self->L;
  uint64_t sum = 0;
  for (lua_pushnil(L); lua_next(L, table);) {
    bool is_global = lua_type(L, -2) == LUA_TSTRING && lua_rawequal(L, table, self->globals);
    uint64_t value = is_global ? pop_variable(self, lua_tostring(L, -2)) : pop_hash(self);
    sum += combine(hash_value(self, lua_gettop(L)), value);
  }
  return sum;
}

static uint64_t hash_table(walk *self, int table) {
  lua_State *L = self->L;
  const char *class = des_lua_class_key(L, table);
  if (class) return hash_bytes(class, strlen(class));
  uint64_t hash = hash_fields(self, table);
  if (des_lua_push_rows_identity(L, table) || des_lua_own_metatable(L, table)) hash = combine(hash, pop_hash(self));
  return hash;
}

typedef struct dump {
  luaL_Buffer buffer;
  bool is_started;
} dump;

/* The buffer starts only now, as the function must be on top of the stack when the dump does. */
static int add_to_dump(lua_State *L, const void *bytes, size_t size, void *context) {
  dump *code = context;
  if (!code->is_started) luaL_buffinit(L, &code->buffer);
  code->is_started = true;
  luaL_addlstring(&code->buffer, bytes, size);
  return 0;
}

/* Whether the bytecode has this string as a constant, where a short one follows a byte for its size. */
static bool names(const char *code, size_t size, const char *name) {
  size_t length = strlen(name);
  for (const char *at = code + 1; (at = memmem(at, size - (size_t)(at - code), name, length)) && length; at++)
    if (length > 126 || (unsigned char)at[-1] == (0x80 | (length + 1))) return true;
  return false;
}

static uint64_t hash_named_globals(walk *self, const char *code, size_t size) {
  static const char *const reach_all[] = {"require", "dofile", "loadfile", "load"};
  lua_State *L = self->L;
  for (size_t i = 0; i < DES_COUNT(reach_all); i++)
    if (names(code, size, reach_all[i])) return hash_value(self, self->globals);
  uint64_t sum = 0;
  for (lua_pushnil(L); lua_next(L, self->globals);) {
    if (lua_type(L, -2) == LUA_TSTRING && names(code, size, lua_tostring(L, -2)))
      sum += combine(hash_shallowly(L, -2), pop_variable(self, lua_tostring(L, -2)));
    else
      lua_pop(L, 1);
  }
  return des_lua_own_metatable(L, self->globals) ? combine(sum, pop_hash(self)) : sum;
}

static uint64_t hash_lua_function(walk *self, int function) {
  lua_State *L = self->L;
  lua_Debug about;
  lua_pushvalue(L, function);
  lua_getinfo(L, ">S", &about);
  uint64_t hash = combine(hash_bytes(about.source, about.srclen), (uint64_t)about.linedefined);
  if (strncmp(about.source, DES_LUA_OWN_SOURCE, strlen(DES_LUA_OWN_SOURCE)) == 0) return hash;
  dump dumped = {.is_started = false};
  lua_pushvalue(L, function);
  lua_dump(L, add_to_dump, &dumped, true);
  luaL_pushresult(&dumped.buffer);
  size_t size;
  const char *code = lua_tolstring(L, -1, &size), *name;
  hash = combine(hash, hash_bytes(code, size));
  for (int i = 1; (name = lua_getupvalue(L, function, i)); i++) {
    bool is_environment = lua_rawequal(L, -1, self->globals) && strcmp(name, "_ENV") == 0;
    if (is_environment) lua_pop(L, 1);
    hash = combine(hash, is_environment ? hash_named_globals(self, code, size) : pop_variable(self, name));
  }
  lua_pop(L, 2);
  return hash;
}

static uint64_t hash_c_function(walk *self, int function) {
  for (int i = 1; lua_getupvalue(self->L, function, i); i++, lua_pop(self->L, 1)) refuse_if_of_replication(self, -1);
  return hash_bytes(&(lua_CFunction){lua_tocfunction(self->L, function)}, sizeof(lua_CFunction));
}

static void remember(walk *self, int index, uint64_t hash) {
  lua_pushvalue(self->L, index);
  lua_pushinteger(self->L, (lua_Integer)hash);
  lua_rawset(self->L, self->seen);
}

static uint64_t hash_value(walk *self, int index) {
  lua_State *L = self->L;
  int type = lua_type(L, index);
  if (type == LUA_TUSERDATA || type == LUA_TTHREAD) {
    refuse_if_of_replication(self, index);
    return LUA_TUSERDATA; /* a file, or a C module's object, whose inside cannot be seen */
  }
  if (type != LUA_TTABLE && type != LUA_TFUNCTION) return hash_shallowly(L, index);
  lua_pushvalue(L, index);
  bool is_seen = lua_rawget(L, self->seen) != LUA_TNIL;
  uint64_t hash = (uint64_t)lua_tointeger(L, -1);
  lua_pop(L, 1);
  if (is_seen) return hash;
  if (++self->depth > DES_ONCE_MOST_DEPTH)
    des_lua_fail(L, DES_ONCE, "the function uses `%s`, which nests more than %d deep", self->variable,
                 DES_ONCE_MOST_DEPTH);
  luaL_checkstack(L, LUA_MINSTACK, NULL);
  remember(self, index, (uint64_t)self->depth);
  hash = combine((uint64_t)type, type == LUA_TTABLE          ? hash_table(self, index)
                                 : lua_iscfunction(L, index) ? hash_c_function(self, index)
                                                             : hash_lua_function(self, index));
  remember(self, index, hash);
  self->depth--;
  return hash;
}

/* Pushes a module, or nil. */
static int push_loaded(lua_State *L, const char *name) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  int type = lua_getfield(L, -1, name);
  lua_remove(L, -2);
  return type;
}

uint64_t des_push_fingerprint(lua_State *L, int function) {
  int top = lua_gettop(L);
  walk self = {.L = L, .variables = top + 1, .seen = top + 2, .globals = top + 3, .variable = "?"};
  lua_newtable(L);
  lua_newtable(L);
  lua_pushglobaltable(L);
  /* These two change as they are used, but never in a way that matters. */
  if (push_loaded(L, "des") == LUA_TTABLE) remember(&self, lua_gettop(L), 0);
  if (luaL_getmetatable(L, DES_LUA_PARAMS_WATCH) == LUA_TTABLE) remember(&self, lua_gettop(L), 0);
  uint64_t hash = hash_value(&self, function);
  lua_settop(L, self.seen);
  return hash;
}

uint64_t des_hash_globals(lua_State *L) {
  uint64_t sum = 0;
  lua_pushglobaltable(L);
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) sum += combine(hash_shallowly(L, -2), hash_shallowly(L, -1));
  lua_pop(L, 1);
  return sum;
}

uint64_t des_hash_math_random(lua_State *L) {
  int top = lua_gettop(L);
  bool is_stock = push_loaded(L, LUA_MATHLIBNAME) == LUA_TTABLE && lua_getfield(L, -1, "random") == LUA_TFUNCTION &&
                  lua_getupvalue(L, -1, 1) && lua_type(L, -1) == LUA_TUSERDATA;
  uint64_t hash = is_stock ? hash_bytes(lua_touserdata(L, -1), lua_rawlen(L, -1)) : 0;
  lua_settop(L, top);
  return hash;
}
