/* Prints and warnings, on their way to the host's callbacks. io.stdout and io.stderr become streams that write into a
 * channel, which holds text until its line is whole, so that lines from several threads do not mix. */
#include <string.h>

#include "host/instance/state.h"

enum { LONGEST_LINE = 1 << 20 };

static void deliver(des_state *state, des_listener listener, const char *text, size_t size, bool to_stderr) {
  if (listener.callback) listener.callback(&(des_output){text, size, to_stderr, state->instance}, listener.context);
}

static bool hold(des_channel *channel, const char *text, size_t size) {
  des_state *state = channel->state;
  if (!des_reserve(&state->environment.allocator, &channel->text, &channel->capacity, channel->size + size + 1, 1)) {
    /* Models seldom check what a write returns, and text must not go missing quietly. */
    des_state_caught(state, NULL);
    des_state_trip(state, NULL, DES_ERROR_MEMORY, DES_NO_MEMORY);
    return false;
  }
  memcpy(channel->text + channel->size, text, size);
  channel->size += size;
  channel->text[channel->size] = '\0';
  return true;
}

static void release(des_channel *channel) {
  des_state *state = channel->state;
  size_t size = channel->size;
  if (!size) return;
  channel->size = 0;
  deliver(state, channel == &state->warning ? state->warn : state->print, channel->text, size, channel != &state->out);
}

static ssize_t write_text(void *context, const char *text, size_t size) {
  des_channel *channel = context;
  if (!channel->state->print.callback) return (ssize_t)size;
  const char *last_end = memrchr(text, '\n', size);
  size_t whole = last_end ? (size_t)(last_end + 1 - text) : 0;
  if (whole) {
    if (!hold(channel, text, whole)) return 0;
    release(channel);
  }
  if (!hold(channel, text + whole, size - whole)) return 0;
  if (channel->size > LONGEST_LINE) release(channel);
  return (ssize_t)size;
}

static int print(lua_State *L) {
  des_channel *out = &des_state_of(L)->out;
  if (!out->state->exited) des_state_enforce(L); /* a verdict reached in a finalizer has not been raised yet */
  fflush(out->file);                             /* in case the model gave io.stdout a buffer */
  for (int i = 1, count = lua_gettop(L); i <= count; i++) {
    size_t size;
    const char *text = luaL_tolstring(L, i, &size);
    if (i > 1) write_text(out, "\t", 1);
    write_text(out, text, size);
    lua_pop(L, 1);
  }
  write_text(out, "\n", 1);
  return 0;
}

static void warn_from_lua(void *context, const char *piece, int continues) {
  des_state *state = context;
  des_state_caught(state, NULL); /* this is how Lua reports an error in a finalizer */
  if (!state->warning.size && !continues && piece[0] == '@') {
    if (strcmp(piece, "@on") == 0) state->warnings_off = false;
    if (strcmp(piece, "@off") == 0) state->warnings_off = true;
  } else if (!state->warnings_off && !state->verdict && hold(&state->warning, piece, strlen(piece)) && !continues) {
    release(&state->warning);
  }
}

static void redirect(lua_State *L, const char *name, des_channel *channel) {
  channel->file = fopencookie(channel, "w", (cookie_io_functions_t){.write = write_text});
  if (!channel->file) des_state_raise_memory(L);
  setvbuf(channel->file, NULL, _IONBF, 0);
  lua_getglobal(L, "io");
  lua_getfield(L, -1, name);
  ((luaL_Stream *)lua_touserdata(L, -1))->f = channel->file;
  lua_pop(L, 2);
}

void des_open_output(lua_State *L) {
  des_state *state = des_state_of(L);
  state->out.state = state->err.state = state->warning.state = state;
  redirect(L, "stdout", &state->out);
  redirect(L, "stderr", &state->err);
  des_replace(L, NULL, "print", print);
  lua_setwarnf(L, warn_from_lua, state);
}

void des_state_flush(des_state *state) {
  des_channel *channels[] = {&state->out, &state->err};
  for (size_t i = 0; i < DES_COUNT(channels); i++) {
    if (channels[i]->file) fflush(channels[i]->file);
    release(channels[i]);
  }
}

void des_state_close_output(des_state *state) {
  des_state_flush(state);
  des_channel *channels[] = {&state->out, &state->err, &state->warning};
  for (size_t i = 0; i < DES_COUNT(channels); i++) {
    if (channels[i]->file) fclose(channels[i]->file);
    des_free(&state->environment.allocator, channels[i]->text);
    *channels[i] = (des_channel){0};
  }
}

static void warn_from_engine(const char *text, void *context) {
  des_state *state = context;
  deliver(state, state->warn, text, strlen(text), true);
}

void des_state_listen_to_sim(des_state *state, des_sim *sim) {
  des_on_warning(sim, warn_from_engine, state);
  des_state_trace_sim(state, sim);
}
