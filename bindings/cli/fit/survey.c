/* Runs des/fit/file.lua in a Lua state of its own, and turns what it returns into JSON. */
#include "cli/fit/fit.h"

#include "cli/text/console.h"
#include "core/memory.h"
#include "lua/core/environment.h"
#include "lua/module.h"
#include "tables/file.h"
#include "tables/table.h"

#include <lualib.h>
#include <math.h>
#include <stdlib.h>

typedef struct surveyor {
  const options *chosen;
  des_lua_environment environment;
  des_allocator heap;
  des_table *table; /* kept for the numbers of its rows */
  json_t *survey;
} surveyor;

static const void *parse_file(void *context, const char *path, const des_lua_parser *parser, char *message,
                              size_t size) {
  surveyor *self = context;
  des_file file;
  if (des_read_file(&self->heap, path, parser->max_file_size, &file, message, size)) return NULL;
  self->table = parser->parse(parser, &self->heap, file.bytes, file.size, message, size);
  des_free(&self->heap, file.bytes);
  return self->table;
}

static int row_in_file(lua_State *L) {
  const surveyor *self = lua_touserdata(L, lua_upvalueindex(1));
  lua_pushinteger(L, (lua_Integer)des_table_row_in_file(self->table, (size_t)lua_tointeger(L, 1) - 1));
  return 1;
}

static json_t *json_of_number(lua_State *L) {
  double number = lua_tonumber(L, -1);
  if (lua_isinteger(L, -1)) return json_integer(lua_tointeger(L, -1));
  if (isinf(number)) return json_string(number > 0 ? "Infinity" : "-Infinity");
  return isnan(number) ? json_null() : json_real(number);
}

/* Of the value on top of the stack. An empty table is a list. */
static json_t *json_of(lua_State *L) {
  if (lua_isboolean(L, -1)) return json_boolean(lua_toboolean(L, -1));
  if (lua_type(L, -1) == LUA_TNUMBER) return allocated(json_of_number(L));
  if (lua_isstring(L, -1)) {
    char *text = text_as_utf8(lua_tostring(L, -1));
    json_t *string = allocated(json_string(text));
    free(text);
    return string;
  }
  json_t *list = allocated(json_array()), *record = allocated(json_object());
  luaL_checkstack(L, 2, NULL);
  for (lua_Integer i = 1; lua_rawgeti(L, -1, i) != LUA_TNIL; i++, lua_pop(L, 1))
    allocated(json_array_append_new(list, json_of(L)) == 0 ? list : NULL);
  for (; lua_next(L, -2); lua_pop(L, 1))
    if (lua_type(L, -2) == LUA_TSTRING)
      allocated(json_object_set_new(record, lua_tostring(L, -2), json_of(L)) == 0 ? record : NULL);
  bool is_record = json_object_size(record) > 0;
  json_decref(is_record ? list : record);
  return is_record ? record : list;
}

static void set_text(lua_State *L, const char *key, const char *text) {
  lua_pushstring(L, text);
  lua_setfield(L, -2, key);
}

/* The reader's warnings come whole. */
static void show_warning(void *context, const char *text, int continues) {
  (void)context;
  (void)continues;
  console_warning(text);
}

static int survey(lua_State *L) {
  surveyor *self = lua_touserdata(L, 1);
  const fit_options *wanted = &self->chosen->fit;
  luaL_openlibs(L);
  lua_setwarnf(L, show_warning, NULL);
  des_lua_set_environment(L, &self->environment);
  des_lua_load(L, "fit/file");
  des_lua_open(L);
  lua_newtable(L);
  set_text(L, "file", wanted->file);
  set_text(L, "column", wanted->column);
  set_text(L, "by", wanted->by);
  set_text(L, "censored", wanted->censored);
  set_text(L, "read", wanted->read);
  lua_pushboolean(L, self->chosen->report != NULL);
  lua_setfield(L, -2, "for_page");
  lua_pushlightuserdata(L, self);
  lua_pushcclosure(L, row_in_file, 1);
  lua_setfield(L, -2, "row_in_file");
  lua_call(L, 2, 1);
  self->survey = json_of(L);
  return 0;
}

json_t *fit_survey(const options *chosen, exit_status *status) {
  surveyor self = {.chosen = chosen,
                   .heap = des_allocator_or_default(NULL),
                   .environment = {.context = &self, .parse_file = parse_file}};
  lua_State *L = allocated(luaL_newstate());
  lua_pushcfunction(L, survey);
  lua_pushlightuserdata(L, &self);
  int outcome = lua_pcall(L, 1, 0, 0);
  if (outcome != LUA_OK) console_say("%s", lua_isstring(L, -1) ? lua_tostring(L, -1) : "the file could not be fitted");
  *status = outcome == LUA_OK ? STATUS_DONE : outcome == LUA_ERRMEM ? STATUS_FAILED : STATUS_USAGE;
  lua_close(L);
  if (self.table) des_table_free(&self.heap, self.table);
  return self.survey;
}

double number_at(const json_t *object, const char *key) {
  const json_t *value = json_object_get(object, key);
  if (json_is_string(value)) return strtod(json_string_value(value), NULL);
  return json_is_number(value) ? json_number_value(value) : NAN;
}
