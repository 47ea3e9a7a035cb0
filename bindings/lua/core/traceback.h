/* Places in the model's own code. Frames in C and in the module's own Lua files mean nothing to its author. */
#ifndef DES_LUA_CORE_TRACEBACK_H
#define DES_LUA_CORE_TRACEBACK_H

#include "lua/core/check.h"

/* How the chunks of des/NAME.lua are named. */
#define DES_LUA_OWN_SOURCE "=des/"

/* Fills `frame` ("Sl") with the innermost frame of the model's own. */
bool des_lua_model_frame(lua_State *thread, lua_Debug *frame);

/* "model.lua:12", where the function on top of the stack is defined. Pops it. */
des_label des_lua_function_place(lua_State *L);

/* Pops a string and keeps it as the traceback of the error that is about to be raised in the driving frame. */
void des_lua_keep_traceback(lua_State *L);

/* A message handler that keeps the traceback, unless one is kept already, and leaves the error as it is. */
int des_lua_note_traceback(lua_State *L);

/* Pushes what was kept, or nil, and forgets it. Never raises. */
void des_lua_take_traceback(lua_State *L);

#endif
