/* Warns when processes overwrite each other's value in a global, as they do when `local` is forgotten.
 *
 * A global that a process makes, and that the code uses as it would a local, is held outside the table of globals for a
 * while, so that each read and write comes here. It is a slip when a process reads back something other than what it
 * wrote. Any sign that the sharing is meant, such as a read by someone who never wrote, puts it in the table for good.
 */
#include "host/slips/slips.h"
#include "lua/processes/process.h"

enum { GLOBALS = 1, NAME, VALUE };

/* A held global's record. It also has what each process wrote, under the process, and nil as the record itself. */
enum { PRESENT = 1, USES, PLACE, MOST_USES = 2000 };

static const char HELD = 0;

typedef struct usage {
  const char *name;
  int writers;
  bool has_pure_writer;
} usage;

/* A function that reads before it writes takes a value from someone else. One that reaches the globals as a table
 * would notice that one is missing. */
static bool forbids_holding(lua_State *L, const des_code *code, void *context) {
  (void)L;
  usage *use = context;
  bool writes = false, reads = false, reads_first = false;
  for (const des_instruction *at = code->instructions; at < code->instructions + code->size; at++) {
    if (des_reaches_globals(code, at)) return true;
    writes |= des_word_is(des_global_set(code, at), use->name);
    reads |= des_word_is(des_global_read(code, at), use->name);
    reads_first |= reads && !writes;
  }
  use->writers += writes;
  use->has_pure_writer |= writes && !reads;
  return writes && reads_first;
}

/* A function that only writes, among others that write too, is telling them something. */
static bool is_used_as_local(lua_State *L, const char *name) {
  usage use = {.name = name};
  if (des_any_function(L, forbids_holding, &use)) return false;
  return use.writers == 1 || (use.writers && !use.has_pure_writer);
}

/* Pushes the record, or nil. */
static bool push_record(lua_State *L) {
  lua_rawgetp(L, LUA_REGISTRYINDEX, &HELD);
  lua_pushvalue(L, NAME);
  lua_rawget(L, -2);
  lua_remove(L, -2);
  return lua_istable(L, -1);
}

/* Pops a record, or nil, and keeps it under the name. */
static void set_record(lua_State *L) {
  lua_rawgetp(L, LUA_REGISTRYINDEX, &HELD);
  lua_pushvalue(L, NAME);
  lua_rotate(L, -3, -1);
  lua_rawset(L, -3);
  lua_pop(L, 1);
}

static void let_go(lua_State *L, int record) {
  lua_pushvalue(L, NAME);
  lua_rawgeti(L, record, PRESENT);
  lua_rawset(L, GLOBALS);
  lua_pushnil(L);
  set_record(L);
  des_state_of(L)->held_globals--;
}

static bool is_used_up(lua_State *L, int record) {
  lua_rawgeti(L, record, USES);
  lua_Integer uses = lua_tointeger(L, -1) + 1;
  lua_pushinteger(L, uses);
  lua_rawseti(L, record, USES);
  lua_pop(L, 1);
  return uses > MOST_USES;
}

bool des_write_held(lua_State *L) {
  enum { RECORD = VALUE + 1 };
  lua_settop(L, VALUE);
  if (!push_record(L)) return false;
  lua_pushvalue(L, VALUE);
  lua_rawseti(L, RECORD, PRESENT);
  if (is_used_up(L, RECORD) || !des_lua_push_running_process(L)) {
    let_go(L, RECORD);
  } else {
    lua_pushvalue(L, lua_isnil(L, VALUE) ? RECORD : VALUE);
    lua_rawset(L, RECORD);
  }
  return true;
}

static bool is_same(lua_State *L, int record, int written, int present) {
  bool are_nan = !lua_rawequal(L, written, written) && !lua_rawequal(L, present, present);
  return are_nan || lua_rawequal(L, written, lua_isnil(L, present) ? record : present);
}

bool des_read_held(lua_State *L) {
  enum { RECORD = NAME + 1, NOW, WRITTEN };
  lua_settop(L, NAME);
  if (!push_record(L)) return false;
  lua_rawgeti(L, RECORD, PRESENT);
  bool has_written = des_lua_push_running_process(L) && lua_rawget(L, RECORD) != LUA_TNIL;
  bool was_overwritten = has_written && !is_same(L, RECORD, WRITTEN, NOW);
  if (!has_written || was_overwritten || is_used_up(L, RECORD)) let_go(L, RECORD);
  if (was_overwritten) {
    lua_rawgeti(L, RECORD, PLACE);
    const char *name = lua_tostring(L, NAME);
    lua_pushfstring(L,
                    "%s: \"%s\" is a global, so another process overwrote it while this one waited; write `local %s`, "
                    "or if they are meant to share it, give it a first value outside them",
                    lua_tostring(L, -1), name, name);
    lua_warning(L, lua_tostring(L, -1), false);
  }
  lua_settop(L, NOW);
  return true;
}

/* A debugger lists the globals, and so must find them all in their table. */
bool des_begin_holding(lua_State *L) {
  des_state *state = des_state_of(L);
  if (state->is_debugged || lua_isfunction(L, VALUE) || !des_lua_push_running_process(L) ||
      !is_used_as_local(L, lua_tostring(L, NAME)))
    return false;
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &HELD) == LUA_TNIL) {
    lua_newtable(L);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &HELD);
  }
  lua_createtable(L, PLACE, 0);
  lua_pushstring(L, des_lua_model_line(L).text);
  lua_rawseti(L, -2, PLACE);
  set_record(L);
  state->held_globals++;
  return des_write_held(L);
}
