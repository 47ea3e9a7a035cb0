/* Lua's functions that would act on the whole process, which belongs to the host. */
#include <errno.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "host/instance/state.h"

static int guarded_exit(lua_State *L) {
  des_state *state = des_state_of(L);
  int status = lua_isboolean(L, 1) ? !lua_toboolean(L, 1) : (int)luaL_optinteger(L, 1, 0);
  if (state->instance) {
    des_state_trip(state, L, DES_ERROR_MODEL,
                   "os.exit: a replication cannot end the program; call sim:stop() to end the run, or error() to fail");
  } else if (!state->verdict) {
    state->exited = true;
    state->exit_status = status;
    des_state_trip(state, NULL, DES_ERROR_CANCELLED, "the script has exited");
    if (!lua_toboolean(L, 2)) { /* stock Lua would run no finalizers, so what they print is dropped */
      des_state_flush(state);
      state->print = state->warn = (des_listener){0};
    }
  }
  des_state_enforce(L);
  return 0;
}

/* The locale belongs to the whole process, so a model may ask for it but not change it. */
static int guarded_setlocale(lua_State *L) {
  const char *wanted = luaL_optstring(L, 1, NULL);
  lua_settop(L, 2);
  lua_pushvalue(L, 1);
  lua_pushnil(L);
  lua_replace(L, 1);
  des_state_of(L)->stock.setlocale(L);
  if (wanted && !lua_rawequal(L, 3, -1)) luaL_pushfail(L);
  return 1;
}

/* Stock Lua calls system(), which makes the whole process ignore Ctrl-C while the command runs. */
static int execute(lua_State *L) {
  const char *command = luaL_optstring(L, 1, NULL);
  if (!command) {
    lua_pushboolean(L, access("/bin/sh", X_OK) == 0);
    return 1;
  }
  char *arguments[] = {"sh", "-c", (char *)command, NULL};
  pid_t child;
  int status = -1, error = posix_spawn(&child, "/bin/sh", NULL, NULL, arguments, environ);
  while (!error && waitpid(child, &status, 0) < 0) error = errno == EINTR ? 0 : errno;
  des_state_check(des_state_of(L), L);
  des_state_enforce(L);
  errno = error;
  return luaL_execresult(L, status);
}

static int refuse_prompt(lua_State *L) { des_lua_fail(L, "debug.debug", "the terminal belongs to the host"); }

void des_open_system(lua_State *L) {
  des_state *state = des_state_of(L);
  state->stock.setlocale = des_replace(L, "os", "setlocale", guarded_setlocale);
  des_replace(L, "os", "exit", guarded_exit);
  des_replace(L, "debug", "debug", refuse_prompt);
  des_replace(L, "os", "execute", execute);
}
