/* What the sandbox takes away. Opening files and loading chunks are checked where they happen: files.c, limits.c. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "host/instance/state.h"

bool des_sandbox_allows(const des_model *model, const char *path) {
  if (!model->settings.sandbox) return true;
  char known[PATH_MAX], resolved[PATH_MAX];
  if (!model->root || snprintf(known, sizeof known, "%s%s", path[0] == '/' ? "" : "./", path) >= PATH_MAX) return false;
  /* A missing file is judged by the nearest folder that exists, so the answer tells nothing of what lies outside. */
  while (!realpath(known, resolved)) {
    char *slash = strrchr(known, '/');
    if ((errno != ENOENT && errno != ENOTDIR) || !slash || slash == known) return false;
    *slash = '\0';
  }
  size_t length = strcmp(model->root, "/") == 0 ? 0 : strlen(model->root);
  if (strncmp(resolved, model->root, length) != 0 || (resolved[length] && resolved[length] != '/')) return false;
  /* A pipe or a device could block where no limit reaches. */
  struct stat about;
  return stat(resolved, &about) == 0 && (S_ISREG(about.st_mode) || S_ISDIR(about.st_mode));
}

/* Its upvalue is the name of the function that it stands in for. */
static int refuse(lua_State *L) { des_lua_fail(L, lua_tostring(L, lua_upvalueindex(1)), "not allowed in the sandbox"); }

static int output(lua_State *L) {
  if (lua_isstring(L, 1)) des_lua_fail(L, "io.output", "the sandbox allows no writing of files");
  return des_state_of(L)->stock.output(L);
}

static int search_no_c(lua_State *L) {
  lua_pushliteral(L, "no C modules in the sandbox");
  return 1;
}

void des_open_sandbox(lua_State *L) {
  static const struct {
    const char *library, *name;
  } refused[] = {{"io", "popen"},   {"io", "tmpfile"},      {"os", "execute"},
                 {"os", "getenv"},  {"os", "remove"},       {"os", "rename"},
                 {"os", "tmpname"}, {"package", "loadlib"}, {"package", "searchpath"}};
  int top = lua_gettop(L);
  for (size_t i = 0; i < DES_COUNT(refused); i++) {
    lua_getglobal(L, refused[i].library);
    lua_pushfstring(L, "%s.%s", refused[i].library, refused[i].name);
    lua_pushcclosure(L, refuse, 1);
    lua_setfield(L, -2, refused[i].name);
    lua_pop(L, 1);
  }
  des_state_of(L)->stock.output = des_replace(L, "io", "output", output);

  lua_getglobal(L, "io");
  lua_getfield(L, -1, "stdin");
  ((luaL_Stream *)lua_touserdata(L, -1))->closef = NULL; /* which is how Lua marks a file as closed */
  luaL_getmetatable(L, LUA_FILEHANDLE);
  lua_pushliteral(L, "file");
  lua_setfield(L, -2, "__metatable");

  lua_getglobal(L, "package");
  lua_getfield(L, -1, "searchers");
  lua_pushcfunction(L, search_no_c);
  lua_rawseti(L, -2, 3);
  lua_pushnil(L);
  lua_rawseti(L, -2, 4);

  lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  lua_pushnil(L);
  lua_setfield(L, -2, "debug");
  lua_pushnil(L);
  lua_setglobal(L, "debug");
  lua_settop(L, top);
}
