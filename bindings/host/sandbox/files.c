/* Lua's ways of reading files: require, dofile, loadfile and io. Each is replaced by one that goes through the model's
 * inputs (model/inputs.h), which compile a file once for all replications and keep its hash. The invariant is that
 * a file which they read is first noted there, and allowed by the sandbox if there is one. */
#include <desrun/host.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "host/model/inputs.h"
#include "host/slips/slips.h"

static des_reading reading_of(const des_state *state, des_input_kind kind, const char *name) {
  return (des_reading){.model = state->model, .kind = kind, .name = name, .fresh = !state->instance};
}

/* A file is read once, so only the first replication to ask for it can run out of memory. If the model could catch
 * that, its results would depend on which one came first. */
static des_status trip_if_short(des_state *state, const des_reading *reading, des_status status) {
  if (status == DES_ERROR_MEMORY || status == DES_ERROR_LIMIT)
    des_state_trip(state, NULL, status, "%s%s%s", reading->name, *reading->name ? ": " : "", reading->message);
  return status;
}

const void *des_state_parse_file(void *state, const char *path, const des_lua_parser *parser, char *message,
                                 size_t message_size) {
  des_reading reading = reading_of(state, DES_INPUT_DATA, path);
  const void *parsed = NULL;
  if (trip_if_short(state, &reading, des_inputs_parse(&reading, parser, &parsed)) != DES_OK)
    snprintf(message, message_size, "%s", reading.message);
  return parsed;
}

/* On success, pushes the function and its file's path. */
static des_status push_chunk(lua_State *L, des_reading *reading) {
  des_chunk chunk;
  des_status status = trip_if_short(des_state_of(L), reading, des_inputs_compile(reading, &chunk));
  des_state_enforce(L);
  if (status != DES_OK) return status;
  if (luaL_loadbufferx(L, chunk.bytes, chunk.size, chunk.path, "b") != LUA_OK) lua_error(L);
  des_note_chunk(L, chunk.path);
  lua_pushstring(L, chunk.path);
  return DES_OK;
}

void des_push_model_chunk(lua_State *L) {
  des_reading reading = {.model = des_state_of(L)->model, .kind = DES_INPUT_MODEL, .name = ""};
  if (push_chunk(L, &reading) != DES_OK) luaL_error(L, "%s", reading.message);
  lua_pop(L, 1);
}

static void note_file(lua_State *L, const char *path) {
  des_state *state = des_state_of(L);
  des_reading reading = reading_of(state, DES_INPUT_OTHER, path);
  trip_if_short(state, &reading, des_inputs_note(&reading));
  des_state_enforce(L);
}

/* Pushes a module's function and path and returns true, or adds to the list of misses on top of the stack. */
static bool try_module(lua_State *L, const char *module, const char *file) {
  des_state *state = des_state_of(L);
  des_reading reading = reading_of(state, DES_INPUT_MODULE, file);
  des_status status = push_chunk(L, &reading);
  if (status == DES_OK) return true;
  if (!reading.is_missing) des_lua_fail(L, "require", "cannot load module '%s': %s", module, reading.message);
  bool as_given = file[0] == '/' || strncmp(file, "./", 2) == 0;
  lua_pushstring(L, lua_rawlen(L, -1) ? "\n\tno file '" : "no file '");
  lua_pushlstring(L, state->model->path, as_given ? 0 : (size_t)des_folder_length(state->model->path));
  lua_pushfstring(L, "%s'%s", file, strcmp(reading.message, DES_OUTSIDE_SANDBOX) == 0 ? " within the sandbox" : "");
  lua_concat(L, 4);
  return false;
}

/* Tries each of a list of templates like package.path, as try_module does. `base` precedes relative ones. */
static bool try_templates(lua_State *L, const char *module, const char *stem, const char *templates, const char *base) {
  for (size_t length; *templates; templates += length + (templates[length] == ';')) {
    length = strcspn(templates, ";");
    if (!length) continue;
    int misses = lua_gettop(L);
    const char *file = luaL_gsub(L, lua_pushlstring(L, templates, length), "?", stem);
    if (file[0] != '/' && strncmp(file, "./", 2) != 0) file = lua_pushfstring(L, "%s%s", base, file);
    lua_pushvalue(L, misses);
    if (try_module(L, module, file)) return true;
    lua_replace(L, misses);
    lua_settop(L, misses);
  }
  return false;
}

static int give_upvalue(lua_State *L) {
  lua_pushvalue(L, lua_upvalueindex(1));
  return 1;
}

/* "des" and its parts are answered here, or Lua would go on to look for a des.so with a second engine in it. */
static int search_built_in(lua_State *L, const char *module) {
  luaL_requiref(L, "des", luaopen_des, false);
  if (module[3] && lua_getfield(L, -1, module + 4) != LUA_TTABLE && !lua_isfunction(L, -1))
    des_lua_fail(L, "require", "module '%s' not found: des has no such part", module);
  lua_pushcclosure(L, give_upvalue, 1);
  return 1;
}

/* Its upvalue is the `package` table. */
static int search_lua(lua_State *L) {
  const char *module = des_lua_text(L, 1, "require", "the module's name");
  if (strncmp(module, "des", 3) == 0 && (!module[3] || module[3] == '.')) return search_built_in(L, module);
  const char *stem = luaL_gsub(L, module, ".", "/");
  if (lua_getfield(L, lua_upvalueindex(1), "path") != LUA_TSTRING)
    des_lua_bad_value(L, lua_gettop(L), "require", "package.path", "a string");
  const char *templates = lua_tostring(L, -1);
  lua_pushliteral(L, "");
  bool found =
      try_templates(L, module, stem, "?.lua;?/init.lua", "") || try_templates(L, module, stem, templates, "./");
  return found ? 2 : 1;
}

/* Notes each place along package.cpath up to the first that holds the library, as one may yet appear earlier. */
static void note_c_places(lua_State *L, int package, const char *module, bool root_only) {
  int top = lua_gettop(L);
  const char *name = lua_pushlstring(L, module, root_only ? strcspn(module, ".") : strlen(module));
  const char *stem = luaL_gsub(L, name, ".", "/");
  const char *templates = lua_getfield(L, package, "cpath") == LUA_TSTRING ? lua_tostring(L, -1) : "";
  bool found = false;
  for (size_t length; *templates && !found; templates += length + (templates[length] == ';')) {
    length = strcspn(templates, ";");
    if (!length) continue;
    const char *file = luaL_gsub(L, lua_pushlstring(L, templates, length), "?", stem);
    note_file(L, file);
    found = access(file, R_OK) == 0;
    lua_pop(L, 2);
  }
  lua_settop(L, top);
}

/* Its upvalues are one of Lua's searchers for C modules, `package`, and whether that searcher seeks a.so for a.b. */
static int search_c(lua_State *L) {
  lua_settop(L, 1);
  note_c_places(L, lua_upvalueindex(2), luaL_checkstring(L, 1), lua_toboolean(L, lua_upvalueindex(3)));
  lua_pushvalue(L, lua_upvalueindex(1));
  lua_insert(L, 1);
  lua_call(L, 1, 2);
  return 2;
}

static void open_searchers(lua_State *L, const des_model *model) {
  lua_getglobal(L, "package");
  lua_getfield(L, -1, "searchers");
  lua_pushvalue(L, -2);
  lua_pushcclosure(L, search_lua, 1);
  lua_rawseti(L, -2, 2);
  for (int i = 3; i <= 4; i++) {
    lua_rawgeti(L, -1, i);
    lua_pushvalue(L, -3);
    lua_pushboolean(L, i == 4);
    lua_pushcclosure(L, search_c, 3);
    lua_rawseti(L, -2, i);
  }
  size_t folder_length = (size_t)des_folder_length(model->path);
  if (strcspn(model->path, ";?") >= folder_length) { /* a template has no way to quote these */
    lua_pushlstring(L, model->path, folder_length);
    lua_pushstring(L, folder_length ? "?.so;" : "./?.so;");
    lua_getfield(L, -4, "cpath");
    lua_concat(L, 3);
    lua_setfield(L, -3, "cpath");
  }
  lua_pop(L, 2);
}

/* Pushes the file's function, or else a message. */
static bool push_file(lua_State *L, const char *call) {
  des_reading reading = reading_of(des_state_of(L), DES_INPUT_OTHER, des_lua_text(L, 1, call, "the path"));
  des_status status = push_chunk(L, &reading);
  if (status == DES_OK)
    lua_pop(L, 1);
  else if (status == DES_ERROR_FILE)
    lua_pushfstring(L, "cannot open %s: %s", reading.name, reading.message);
  else
    lua_pushstring(L, reading.message);
  return status == DES_OK;
}

static bool wants_stdin(lua_State *L) { return lua_isnoneornil(L, 1) && !des_state_of(L)->model->settings.sandbox; }

/* As loadfile does without a path. */
static int load_stdin(lua_State *L) {
  int results = des_call_loader(L, des_state_of(L)->stock.loadfile);
  if (lua_isnil(L, 1)) des_after_catch(L);
  return results;
}

static int loadfile(lua_State *L) {
  bool has_environment = !lua_isnone(L, 3), takes_text = strchr(luaL_optstring(L, 2, "t"), 't');
  if (wants_stdin(L)) return load_stdin(L);
  if (!takes_text) lua_pushliteral(L, "only Lua source text is loaded from files");
  if (!takes_text || !push_file(L, "loadfile")) {
    luaL_pushfail(L);
    lua_insert(L, -2);
    return 2;
  }
  if (has_environment) {
    lua_pushvalue(L, 3);
    lua_setupvalue(L, -2, 1);
  }
  return 1;
}

static int finish_dofile(lua_State *L, int outcome, lua_KContext context) {
  (void)outcome, (void)context;
  return lua_gettop(L) - 1;
}

static int dofile(lua_State *L) {
  lua_settop(L, 1);
  if (wants_stdin(L)) {
    if (load_stdin(L) > 1) return lua_error(L);
    lua_pushnil(L); /* where a path would stand */
    lua_insert(L, 1);
  } else if (!push_file(L, "dofile")) {
    des_lua_fail(L, "dofile", "%s", lua_tostring(L, -1));
  }
  lua_callk(L, 0, LUA_MULTRET, 0, finish_dofile);
  return finish_dofile(L, LUA_OK, 0);
}

static int open_file(lua_State *L) {
  des_state *state = des_state_of(L);
  const char *path = luaL_checkstring(L, 1), *mode = luaL_optstring(L, 2, "r");
  const char *refusal = des_sandbox_allows(state->model, path) ? NULL : DES_OUTSIDE_SANDBOX;
  if (state->model->settings.sandbox && strpbrk(mode, "wa+")) refusal = "the sandbox allows no writing of files";
  if (refusal) {
    /* Few models look at the reason, and some would go on as if the file were not there. */
    lua_warning(L, lua_pushfstring(L, "%s: io.open: %s: %s", des_lua_model_line(L).text, path, refusal), false);
    luaL_pushfail(L);
    lua_pushfstring(L, "%s: %s", path, refusal);
    lua_pushinteger(L, EACCES);
    return 3;
  }
  if (mode[0] == 'r' || (mode[0] == 'a' && strchr(mode, '+'))) note_file(L, path);
  return state->stock.open(L);
}

/* For functions whose first argument may be a path to read. */
static int read_through(lua_State *L, const char *call, lua_CFunction stock) {
  if (lua_isstring(L, 1)) {
    const char *path = lua_tostring(L, 1);
    if (!des_sandbox_allows(des_state_of(L)->model, path)) des_lua_fail(L, call, "%s: " DES_OUTSIDE_SANDBOX, path);
    note_file(L, path);
  }
  return stock(L);
}

static int lines(lua_State *L) { return read_through(L, "io.lines", des_state_of(L)->stock.lines); }
static int input(lua_State *L) { return read_through(L, "io.input", des_state_of(L)->stock.input); }

void des_open_files(lua_State *L) {
  des_state *state = des_state_of(L);
  open_searchers(L, state->model);
  state->stock.loadfile = des_replace(L, NULL, "loadfile", loadfile);
  des_replace(L, NULL, "dofile", dofile);
  state->stock.open = des_replace(L, "io", "open", open_file);
  state->stock.lines = des_replace(L, "io", "lines", lines);
  state->stock.input = des_replace(L, "io", "input", input);
}
