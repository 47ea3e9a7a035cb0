/* des.data.read: its options, and getting the file parsed. */
#include "lua/data/data.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "lua/core/check.h"
#include "lua/core/environment.h"
#include "tables/file.h"

#define CALL "data.read"

/* Stack slots. KEPT holds whatever the options point into, as a finalizer could change the model's own table. */
enum { PATH = 1, OPTIONS, KEPT };

static const char *const type_names[] = {"text",         "number",  "date",    "h:mm",  "m:ss",
                                         "milliseconds", "seconds", "minutes", "hours", "days",
                                         "weeks",        "years",   NULL};
static const char *const *const unit_names = type_names + DES_COLUMN_AMOUNT - 1;

static const des_unit *unit_named(const char *name) { return des_unit_named(name, strlen(name)); }

static void keep(lua_State *L) { lua_rawseti(L, KEPT, (lua_Integer)lua_rawlen(L, KEPT) + 1); }

static const char *keep_text(lua_State *L, const char *what) {
  const char *text = des_lua_text(L, lua_gettop(L), CALL, what);
  keep(L);
  return text;
}

static void *keep_array(lua_State *L, size_t count, size_t size) {
  void *array = lua_newuserdatauv(L, count * size, 0);
  keep(L);
  return array;
}

static const char *text_option(lua_State *L, const char *name) {
  return des_lua_option(L, OPTIONS, name) ? keep_text(L, name) : NULL;
}

/* The choice's position from 1, or 0 if the option is absent. */
static int choice_option(lua_State *L, const char *name, const char *const *choices) {
  if (!des_lua_option(L, OPTIONS, name)) return 0;
  int choice = des_lua_choice(L, lua_gettop(L), CALL, name, choices);
  lua_pop(L, 1);
  return choice + 1;
}

static size_t row_option(lua_State *L, const char *name, const char *expected) {
  if (!des_lua_option(L, OPTIONS, name)) return 0;
  double row = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : 0;
  if (!(row >= 1 && row <= INT_MAX && row == floor(row))) des_lua_bad_value(L, lua_gettop(L), CALL, name, expected);
  lua_pop(L, 1);
  return (size_t)row;
}

static void take_rows(lua_State *L, des_table_options *options) {
  if (des_lua_option(L, OPTIONS, "header")) {
    options->no_header = !lua_toboolean(L, -1);
    lua_pop(L, 1);
  }
  if (!options->no_header) options->header = row_option(L, "header", "the number of a row, or false");
  options->first_row = row_option(L, "first_row", "the number of a row");
  options->last_row = row_option(L, "last_row", "the number of a row");
  if (options->last_row && (options->last_row < options->first_row || options->last_row < options->header))
    des_lua_fail(L, CALL, "last_row is %zu, which is above the table's start", options->last_row);
  options->short_rows = des_lua_boolean_option(L, OPTIONS, CALL, "short_rows", false);
}

static char separator_option(lua_State *L) {
  const char *text = text_option(L, "separator");
  if (!text) return 0;
  if (strlen(text) != 1 || (unsigned char)*text >= 0x80 || strchr("\"\r\n", *text))
    des_lua_fail(L, CALL, "separator must be one character, such as \";\" or \"\\t\"");
  return *text;
}

static void take_missing(lua_State *L, des_table_options *options) {
  if (!des_lua_option(L, OPTIONS, "missing")) return;
  int list = lua_gettop(L);
  options->missing_count = des_lua_list(L, list, CALL, "missing");
  const char **texts = keep_array(L, options->missing_count, sizeof *texts);
  for (size_t i = 0; i < options->missing_count; i++) {
    if (lua_rawgeti(L, list, (lua_Integer)i + 1) == LUA_TNUMBER) lua_tostring(L, -1);
    texts[i] = keep_text(L, "each of missing");
  }
  options->missing = texts;
  lua_pop(L, 1);
}

static int by_column(const void *a, const void *b) {
  return strcmp(((const des_declared_type *)a)->column, ((const des_declared_type *)b)->column);
}

static void take_types(lua_State *L, des_table_options *options) {
  if (!des_lua_option(L, OPTIONS, "types")) return;
  int map = lua_gettop(L);
  if (!lua_istable(L, map)) des_lua_bad_value(L, map, CALL, "types", "a table such as { id = \"text\" }");
  size_t room = 0;
  for (lua_pushnil(L); lua_next(L, map); lua_pop(L, 1)) room++;
  des_declared_type *types = keep_array(L, room, sizeof *types);
  for (lua_pushnil(L); options->type_count < room && lua_next(L, map); lua_pop(L, 1)) {
    des_declared_type *declared = &types[options->type_count++];
    lua_pushvalue(L, -2);
    declared->column = keep_text(L, "each key of types");
    int choice = des_lua_choice(L, lua_gettop(L), CALL, "a type", type_names);
    declared->unit = unit_named(type_names[choice]);
    declared->type = declared->unit ? DES_COLUMN_AMOUNT : (des_column_type)(choice + 1);
  }
  /* The order of a table's keys varies, and the cache's key must not. */
  qsort(types, options->type_count, sizeof *types, by_column);
  options->types = types;
  lua_settop(L, map - 1);
}

static void take_sheet(lua_State *L, des_table_options *options) {
  if (!des_lua_option(L, OPTIONS, "sheet")) return;
  if (lua_type(L, -1) == LUA_TSTRING) {
    options->sheet = keep_text(L, "sheet");
    return;
  }
  lua_pop(L, 1);
  options->sheet_number = row_option(L, "sheet", "a name, or a number from 1");
}

static des_table_options take_options(lua_State *L) {
  static const char *const names[] = {"unit",      "origin",   "types",  "missing",   "decimal",  "date_order",
                                      "separator", "encoding", "header", "first_row", "last_row", "short_rows",
                                      "totals",    "comment",  "clock",  "sheet",     NULL};
  static const char *const decimals[] = {".", ",", NULL}, *const orders[] = {"dmy", "mdy", "ymd", NULL},
                           *const totals[] = {"skip", "keep", NULL}, *const clocks[] = {"elapsed", "written", NULL};
  const des_lua_environment *host = des_lua_get_environment(L);
  des_table_options options = {.unit = host ? host->unit : NULL};
  if (!des_lua_options(L, OPTIONS, CALL, names)) return options;
  int unit = choice_option(L, "unit", unit_names);
  if (unit) options.unit = unit_named(unit_names[unit - 1]);
  options.clock = (des_table_clock)choice_option(L, "clock", clocks);
  options.decimal = (des_decimal)choice_option(L, "decimal", decimals);
  options.date_order = (des_date_order)choice_option(L, "date_order", orders);
  options.totals = (des_totals)choice_option(L, "totals", totals);
  options.origin = text_option(L, "origin");
  options.encoding = text_option(L, "encoding");
  options.separator = separator_option(L);
  options.comment = text_option(L, "comment");
  if (options.comment && (!*options.comment || strpbrk(options.comment, "\r\n")))
    des_lua_fail(L, CALL, "comment must be what a comment starts with, such as \"#\"");
  take_sheet(L, &options);
  take_rows(L, &options);
  take_missing(L, &options);
  take_types(L, &options);
  return options;
}

static void add_to_key(lua_State *L, luaL_Buffer *key, const char *text, int tag) {
  lua_pushfstring(L, " %d %I:%s", tag, text ? (lua_Integer)strlen(text) : -1, text ? text : "");
  luaL_addvalue(key);
}

/* Pushes a text that differs whenever the options do. */
static const char *push_key(lua_State *L, const des_table_options *options) {
  luaL_Buffer key;
  luaL_buffinit(L, &key);
  lua_pushfstring(L, "table %d %d %d %d %d %d %d %d %d %d", options->separator, (int)options->decimal,
                  (int)options->date_order, (int)options->totals, (int)options->clock, (int)options->header,
                  (int)options->first_row, (int)options->last_row, options->no_header, options->short_rows);
  luaL_addvalue(&key);
  add_to_key(L, &key, options->encoding, 0);
  add_to_key(L, &key, options->origin, 0);
  add_to_key(L, &key, options->comment, 0);
  add_to_key(L, &key, options->sheet, (int)options->sheet_number);
  add_to_key(L, &key, options->unit ? options->unit->name : NULL, 0);
  for (size_t i = 0; i < options->missing_count; i++) add_to_key(L, &key, options->missing[i], 0);
  for (size_t i = 0; i < options->type_count; i++) {
    add_to_key(L, &key, options->types[i].column, (int)options->types[i].type);
    add_to_key(L, &key, options->types[i].unit ? options->types[i].unit->name : NULL, 0);
  }
  luaL_pushresult(&key);
  return lua_tostring(L, -1);
}

static void *parse(const des_lua_parser *parser, const des_allocator *allocator, const char *bytes, size_t size,
                   char *message, size_t message_size) {
  return des_table_parse(allocator, bytes, size, parser->options, message, message_size);
}

static void free_parsed(const des_allocator *allocator, void *table) { des_table_free(allocator, table); }

/* Takes the table of blocks and a size. Returns the block. */
static int new_block(lua_State *L) {
  enum { ALIGNMENT = _Alignof(max_align_t) };
  char *block = lua_newuserdatauv(L, (size_t)lua_tointeger(L, 2) + ALIGNMENT, 0);
  block += -(uintptr_t)block % ALIGNMENT;
  lua_rawsetp(L, 1, block);
  lua_pushlightuserdata(L, block);
  return 1;
}

/* An allocator of userdata, kept in the table on top of the stack. The collector then counts them, and frees them only
 * when nothing can reach them, which a finalizer could not promise. */
static void *resize_block(void *context, void *old, size_t old_size, size_t size) {
  lua_State *L = context;
  void *block = NULL;
  if (size > 0) {
    lua_pushcfunction(L, new_block);
    lua_pushvalue(L, -2);
    lua_pushinteger(L, (lua_Integer)size);
    if (lua_pcall(L, 2, 1, 0) == LUA_OK) block = lua_touserdata(L, -1);
    lua_pop(L, 1);
    if (!block || !old) return block;
    memcpy(block, old, old_size < size ? old_size : size);
  }
  lua_pushnil(L);
  lua_rawsetp(L, -2, old);
  return block;
}

static const char *calling_script(lua_State *L) {
  lua_Debug frame;
  for (int level = 1; lua_getstack(L, level, &frame); level++)
    if (lua_getinfo(L, "S", &frame) && frame.source[0] == '@') return frame.source + 1;
  return NULL;
}

static const des_table *read_without_host(lua_State *L, const char *path, const des_table_options *options,
                                          char *message) {
  des_allocator allocator = {resize_block, L};
  char found[PATH_MAX];
  des_file file;
  if (!des_find_file(path, calling_script(L), found, sizeof found, message, DES_TABLE_MESSAGE_SIZE)) return NULL;
  if (des_read_file(&allocator, found, DES_TABLE_MAX_FILE_SIZE, &file, message, DES_TABLE_MESSAGE_SIZE)) return NULL;
  const des_table *table = des_table_parse(&allocator, file.bytes, file.size, options, message, DES_TABLE_MESSAGE_SIZE);
  des_free(&allocator, file.bytes);
  return table;
}

static int read_table(lua_State *L) {
  const char *path = des_lua_text(L, PATH, CALL, "the path");
  if (!*path) des_lua_fail(L, CALL, "the path is empty");
  lua_settop(L, OPTIONS);
  lua_newtable(L);
  des_table_options options = take_options(L);
  bool origin_is_said = options.origin != NULL;
  if (origin_is_said && strcmp(options.origin, "own") == 0) options.origin = NULL;
  des_lua_parser parser = {push_key(L, &options), DES_TABLE_MAX_FILE_SIZE, parse, free_parsed, &options};

  char message[DES_TABLE_MESSAGE_SIZE];
  const des_lua_environment *host = des_lua_get_environment(L);
  lua_newtable(L);
  const des_table *table = host && host->parse_file
                               ? host->parse_file(host->context, path, &parser, message, sizeof message)
                               : read_without_host(L, path, &options, message);
  if (!table) des_lua_fail(L, CALL, "%s: %s", path, message);
  if (options.origin || !origin_is_said) des_lua_check_origin(L, table, path, &options);
  des_lua_push_rows(L, table, PATH, lua_gettop(L));
  return 1;
}

int des_lua_open_data(lua_State *L) {
  lua_createtable(L, 0, 1);
  lua_pushcfunction(L, read_table);
  lua_setfield(L, -2, "read");
  return 1;
}
