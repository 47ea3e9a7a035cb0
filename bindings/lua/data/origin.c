/* Each table counts its dates from its own first midnight, so times from two tables may not be comparable. */
#include <stdio.h>
#include <string.h>

#include "core/names.h"
#include "lua/core/check.h"
#include "lua/core/environment.h"
#include "lua/data/data.h"

static const char ORIGIN_KEY = 0;

void des_lua_data_warn(lua_State *L, const char *call, const char *text) {
  int top = lua_gettop(L);
  des_label line = des_lua_model_line(L);
  const char *warning = lua_pushfstring(L, "%s%s%s: %s", line.text, *line.text ? ": " : "", call, text);
  if (des_lua_get_environment(L)) {
    lua_warning(L, warning, false);
  } else if (lua_getglobal(L, "io") == LUA_TTABLE && lua_getfield(L, -1, "stderr") != LUA_TNIL) {
    lua_getfield(L, -1, "write");
    lua_insert(L, -2);
    lua_pushfstring(L, "des: warning: %s\n", warning);
    lua_call(L, 2, 0);
  }
  lua_settop(L, top);
}

des_lua_origin *des_lua_last_origin(lua_State *L) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &ORIGIN_KEY) == LUA_TNIL) {
    *(des_lua_origin *)lua_newuserdatauv(L, sizeof(des_lua_origin), 0) = (des_lua_origin){0};
    lua_copy(L, -1, -2);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &ORIGIN_KEY);
  }
  des_lua_origin *last = lua_touserdata(L, -1);
  lua_pop(L, 1);
  return last;
}

void des_lua_forget_origin(lua_State *L) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &ORIGIN_KEY) != LUA_TNIL) des_lua_last_origin(L)->is_set = false;
  lua_pop(L, 1);
}

/* Tables of the same days, or of different events within a month, are about the same things. Others may well be
 * separate logs, each meant to start at 0. */
static bool belong_together(const des_lua_origin *a, const des_lua_origin *b) {
  double gap = fmax(a->first_day - b->last_day, b->first_day - a->last_day);
  return gap <= (a->names == b->names ? 0 : 31 * 86400);
}

void des_lua_follow_origin(lua_State *L, const des_lua_origin *next) {
  des_lua_origin *last = des_lua_last_origin(L);
  if (!next->is_set) return;
  if (last->is_set && last->source != next->source && last->origin != next->origin &&
      !(last->is_given && next->is_given)) {
    char own[32], other[32], text[2 * DES_MESSAGE_SIZE];
    des_format_day(next->origin, own, sizeof own);
    des_format_day(last->origin, other, sizeof other);
    snprintf(text, sizeof text,
             "%s counts its dates from %s, but %s from %s; give both origin = \"%s\", or origin = \"own\" if their "
             "times are never compared",
             next->path, own, last->path, other, next->origin < last->origin ? own : other);
    if (belong_together(last, next)) des_lua_fail(L, "data.read", "%s", text);
    des_lua_data_warn(L, "data.read", text);
  }
  *last = *next;
}

static uint64_t hash_text(uint64_t hash, const char *text) { return des_hash(hash, text, strlen(text) + 1); }

void des_lua_check_origin(lua_State *L, const des_table *table, const char *path, const des_table_options *options) {
  const des_calendar *calendar = des_table_calendar(table);
  if (!calendar->has_dates) return;
  des_lua_origin next = {.is_set = true,
                         .is_given = options->origin != NULL,
                         .origin = calendar->origin,
                         .first_day = calendar->first_day,
                         .last_day = calendar->last_day,
                         .names = DES_HASH_START};
  next.source =
      hash_text(hash_text(DES_HASH_START + options->sheet_number, path), options->sheet ? options->sheet : "");
  for (size_t i = 0; i < des_table_columns(table); i++)
    if (des_table_holds_dates(table, i)) next.names = hash_text(next.names, des_table_name(table, i));
  snprintf(next.path, sizeof next.path, "%s%s%s", path, options->sheet ? ", sheet " : "",
           options->sheet ? options->sheet : "");
  des_lua_follow_origin(L, &next);
}
