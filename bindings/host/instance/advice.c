/* Adds advice to Lua's own errors about a name that does not exist. It works from the failed frame and the message,
 * so that looking a method up costs nothing more, and an unknown one stays nil. */
#include <string.h>

#include "core/text.h"
#include "host/slips/slips.h"
#include "lua/core/random.h"
#include "lua/core/statistics.h"
#include "lua/processes/process.h"
#include "lua/stations/station.h"

#define SIM (&des_lua_sim_class)
#define RESOURCE (&des_lua_resource_class)

static const struct {
  const des_lua_class *class;
  const char *name, *ours;
} simpy_names[] = {
    {SIM, "timeout", "sim:hold(delay) in a process, or sim:schedule(delay, handler)"},
    {SIM, "process", "sim:spawn(fn, ...)"},
    {SIM, "event", "sim:signal()"},
    {SIM, "any_of", "sim:wait_any(list)"},
    {SIM, "all_of", "sim:wait_all(list)"},
    {SIM, "Store", "sim:queue(name)"},
    {RESOURCE, "request", "local grant <close> = resource:acquire(), or resource:use(delay)"},
    {RESOURCE, "release", "grant:release(), on the grant that resource:acquire() returns"},
    {&des_lua_signal_class, "succeed", "signal:fire(value)"},
};

static const des_lua_class *const classes[] = {SIM,
                                               &des_lua_stream_class,
                                               RESOURCE,
                                               &des_lua_station_class,
                                               &des_lua_queue_class,
                                               &des_lua_tally_class,
                                               &des_lua_level_class,
                                               &des_lua_counter_class,
                                               &des_lua_container_class,
                                               &des_lua_process_class,
                                               &des_lua_signal_class,
                                               &des_lua_grant_class,
                                               &des_lua_distribution_class};

/* The name of the library, if the frame is of one of its functions and was called as in math:floor(x). */
static const char *library_before_colon(lua_State *thread, lua_Debug *frame) {
  static const char *const libraries[] = {"des", "math", "table", "string", "io", "os"};
  if (!lua_getinfo(thread, "n", frame) || strcmp(frame->namewhat, "method") != 0 || !lua_checkstack(thread, 4) ||
      !lua_getlocal(thread, frame, 1))
    return NULL;
  const char *found = NULL;
  if (lua_getfield(thread, LUA_REGISTRYINDEX, LUA_LOADED_TABLE) == LUA_TTABLE)
    for (lua_pushnil(thread); lua_next(thread, -2); lua_pop(thread, 1))
      for (size_t i = 0; i < DES_COUNT(libraries) && lua_rawequal(thread, -1, -4); i++)
        if (lua_type(thread, -2) == LUA_TSTRING && strcmp(lua_tostring(thread, -2), libraries[i]) == 0)
          found = libraries[i];
  lua_pop(thread, 2);
  return found;
}

/* A call of a missing method leaves nil and then the object among the frame's temporaries. */
void des_note_receiver(lua_State *L, lua_State *thread) {
  lua_Debug frame;
  if (!lua_getstack(thread, thread == L, &frame) || !lua_getinfo(thread, "S", &frame)) return;
  des_state_of(L)->colon_library = *frame.what == 'C' ? library_before_colon(thread, &frame) : NULL;
  if (*frame.what == 'C') return;
  const des_lua_class *class = NULL;
  bool after_nil = false;
  const char *name;
  for (int i = 1; !class && lua_checkstack(thread, 3) && (name = lua_getlocal(thread, &frame, i)); i++) {
    const des_lua_object *object = after_nil ? des_lua_any_object(thread, -1) : NULL;
    if (object) class = object->class;
    after_nil = lua_isnil(thread, -1) && strcmp(name, "(temporary)") == 0;
    lua_pop(thread, 1);
  }
  des_state_of(L)->receiver = class;
}

static bool has_method(const des_lua_class *class, const char *name) {
  for (const luaL_Reg *method = class->methods; method->name; method++)
    if (strcmp(method->name, name) == 0) return true;
  return false;
}

/* With no class, any object's will do. */
static bool advise_from_simpy(const des_lua_class *class, const char *name, char *advice) {
  for (size_t i = 0; i < DES_COUNT(simpy_names); i++) {
    if ((class && simpy_names[i].class != class) || strcmp(simpy_names[i].name, name) != 0) continue;
    des_append(advice, DES_MESSAGE_SIZE, "; for SimPy's %s, write %s", name, simpy_names[i].ours);
    return true;
  }
  return false;
}

static bool advise_of_home(const char *name, char *advice) {
  if (has_method(&des_lua_stream_class, name)) {
    des_append(advice, DES_MESSAGE_SIZE, "; %s is a method of a stream, as in sim:stream(\"name\"):%s", name, name);
    return true;
  }
  size_t homes = 0;
  for (size_t i = 0; i < DES_COUNT(classes); i++) {
    if (!has_method(classes[i], name)) continue;
    if (!homes++) des_append(advice, DES_MESSAGE_SIZE, "; %s is a method of", name);
    des_append(advice, DES_MESSAGE_SIZE, "%s a %s", homes > 1 ? " or" : "", classes[i]->name);
  }
  return homes > 0;
}

static void advise_of_method(const des_lua_class *class, const char *name, char *advice) {
  enum { MOST_LISTED = 12 };
  if (has_method(class, name) || advise_from_simpy(class, name, advice)) return;
  des_speller speller = {.word = name};
  size_t count = 0;
  for (; class->methods[count].name; count++) des_speller_offer(&speller, class->methods[count].name);
  bool lives_elsewhere = advise_of_home(name, advice);
  if (speller.distance <= 1 || (!lives_elsewhere && (speller.distance <= 2 || count > MOST_LISTED))) {
    des_append(advice, DES_MESSAGE_SIZE, "; the nearest method of a %s is \"%s\"", class->name, speller.nearest);
  } else if (count <= MOST_LISTED) {
    des_append(advice, DES_MESSAGE_SIZE, "; the methods of a %s are:", class->name);
    for (size_t i = 0; i < count; i++)
      des_append(advice, DES_MESSAGE_SIZE, "%s %s", i ? "," : "", class->methods[i].name);
  }
}

/* `line` is the first of an error's message. */
static void advise(const des_state *state, const char *line, char *advice) {
  const des_lua_class *receiver = state->receiver;
  char kind[8], name[64];
  const char *global = strstr(line, "a nil value (global '");
  const char *call = strstr(line, "attempt to call a nil value (");
  if (global && sscanf(strchr(global, '\''), "'%63[^']", name) == 1) {
    des_advise_of_global(state, name, advice);
  } else if (state->colon_library) {
    des_append(advice, DES_MESSAGE_SIZE, "; call the functions of %s with a dot, not a colon", state->colon_library);
  } else if (call && sscanf(strchr(call, '('), "(%7s '%63[^']", kind, name) == 2) {
    if (strcmp(kind, "method") == 0 && receiver) advise_of_method(receiver, name, advice);
    if (!receiver && strcmp(name, "append") == 0)
      des_append(advice, DES_MESSAGE_SIZE, "; to add to a list, write table.insert(list, item)");
    if (strcmp(kind, "field") == 0 && !advise_from_simpy(NULL, name, advice) && has_method(&des_lua_stream_class, name))
      advise_of_home(name, advice);
  } else if (strstr(line, "a function value (field 'now')")) {
    des_append(advice, DES_MESSAGE_SIZE, "; the clock is a method: write sim:now()");
  } else if (strstr(line, "compare function with number") || strstr(line, "compare number with function") ||
             strstr(line, "a number, but is a function") || strstr(line, "number expected, got function")) {
    des_append(advice, DES_MESSAGE_SIZE, "; to get a value from a function, call it, as in sim:now()");
  }
}

int des_add_advice(lua_State *L) {
  const char *message = lua_tostring(L, 1);
  size_t length = strcspn(message, "\n");
  char advice[DES_MESSAGE_SIZE] = "";
  advise(des_state_of(L), lua_pushlstring(L, message, length), advice);
  lua_pushstring(L, advice);
  lua_pushstring(L, message + length);
  lua_concat(L, 3);
  return 1;
}
