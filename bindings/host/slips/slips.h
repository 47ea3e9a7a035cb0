/* Slips with globals and parameters, which only a host can see. */
#ifndef DES_HOST_SLIPS_SLIPS_H
#define DES_HOST_SLIPS_SLIPS_H

#include "experiment/outcome.h"
#include "host/instance/instance.h"
#include "lua/slips/code.h"
#include "lua/slips/slips.h"

/* chunks.c: the files of Lua that the state has loaded. */

/* Adds the function on top of the stack, and leaves it there. */
void des_note_chunk(lua_State *L, const char *path);

/* Whether `test` holds for any function in them. */
typedef bool (*des_code_test)(lua_State *L, const des_code *code, void *context);
bool des_any_function(lua_State *L, des_code_test test, void *context);

/* globals.c */

void des_watch_globals(lua_State *L);

/* Appends what may have been meant by a global that is nil, and tells whether that is sure. */
bool des_advise_of_global(const des_state *state, const char *name, char advice[DES_MESSAGE_SIZE]);

/* overwriting.c. The first three are for the globals' metamethods, and work on their arguments. */

/* Whether a global that is being made is now held outside the table, where each use of it is seen. */
bool des_begin_holding(lua_State *L);
/* Whether it is so held. If so, the first pushes its value, and the second has set it. */
bool des_read_held(lua_State *L);
bool des_write_held(lua_State *L);

/* unread.c. After setup: notes the parameters, given or changed, that the simulation cannot read. */
des_status des_note_unread_params(des_instance *instance, des_param_list given, des_writer *notes);

/* python.c: hints for those who write Lua as if it were Python. NULL if there is none. */

/* For a syntax error's message, and the text from the start of the line that it names. */
const char *des_hint_for_syntax(const char *message, const char *line);
const char *des_hint_for_name(const char *name);

#endif
