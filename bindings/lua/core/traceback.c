#include "lua/core/traceback.h"

#include <stdio.h>

#include "lua/core/environment.h"
#include "lua/module.h"

enum { DEEPEST_LEVEL = 200, MOST_LINES = 12 };

static const char TRACEBACK_KEY = 0;

static bool next_model_frame(lua_State *thread, int *level, lua_Debug *frame) {
  while (*level < DEEPEST_LEVEL && lua_getstack(thread, (*level)++, frame)) {
    lua_getinfo(thread, "Sl", frame);
    if (frame->currentline > 0 && strncmp(frame->source, DES_LUA_OWN_SOURCE, strlen(DES_LUA_OWN_SOURCE)) != 0)
      return true;
  }
  return false;
}

bool des_lua_model_frame(lua_State *thread, lua_Debug *frame) { return next_model_frame(thread, &(int){0}, frame); }

des_label des_lua_model_line(lua_State *L) {
  des_label label = {""};
  lua_Debug frame;
  if (des_lua_model_frame(L, &frame))
    snprintf(label.text, sizeof label.text, "%s:%d", frame.short_src, frame.currentline);
  return label;
}

des_label des_lua_function_place(lua_State *L) {
  des_label label = {"a C function"};
  lua_Debug function;
  lua_getinfo(L, ">S", &function);
  if (*function.what != 'C') snprintf(label.text, sizeof label.text, "%s:%d", function.short_src, function.linedefined);
  return label;
}

void des_lua_push_traceback(lua_State *L, lua_State *thread, int level) {
  const des_lua_environment *environment = des_lua_get_environment(L);
  if (environment && environment->see_failure) environment->see_failure(L, thread);
  lua_pushliteral(L, "");
  lua_Debug frame;
  for (int lines = 0; next_model_frame(thread, &level, &frame); lines++) {
    const char *separator = lines ? "\n" : "";
    lua_getinfo(thread, "n", &frame);
    if (lines == MOST_LINES)
      lua_pushliteral(L, "\n...");
    else if (*frame.what == 'm')
      lua_pushfstring(L, "%s%s:%d: in the main chunk", separator, frame.short_src, frame.currentline);
    else if (frame.name && *frame.name != '?')
      lua_pushfstring(L, "%s%s:%d: in function '%s'", separator, frame.short_src, frame.currentline, frame.name);
    else
      lua_pushfstring(L, "%s%s:%d: in the function that starts at line %d", separator, frame.short_src,
                      frame.currentline, frame.linedefined);
    lua_concat(L, 2);
    if (lines == MOST_LINES) break;
  }
}

void des_lua_keep_traceback(lua_State *L) { lua_rawsetp(L, LUA_REGISTRYINDEX, &TRACEBACK_KEY); }

int des_lua_note_traceback(lua_State *L) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &TRACEBACK_KEY) == LUA_TNIL) {
    des_lua_push_traceback(L, L, 1);
    des_lua_keep_traceback(L);
  }
  lua_settop(L, 1);
  return 1;
}

void des_lua_take_traceback(lua_State *L) {
  if (lua_rawgetp(L, LUA_REGISTRYINDEX, &TRACEBACK_KEY) == LUA_TNIL) return;
  lua_pushnil(L);
  des_lua_keep_traceback(L);
  if (lua_rawlen(L, -1) > 0) return;
  lua_pop(L, 1);
  lua_pushnil(L);
}
