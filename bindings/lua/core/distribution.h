/* A distribution's userdata, for random.c and composite.c. */
#ifndef DES_LUA_CORE_DISTRIBUTION_H
#define DES_LUA_CORE_DISTRIBUTION_H

#include "lua/core/object.h"
#include "random/distribution.h"

/* How a draw becomes a Lua value. Given values that are not all floats or all integers are kept in a Lua table. */
typedef enum draw_form { AS_FLOAT, AS_INTEGER, AS_BOOLEAN, AS_KEPT_NUMBER, AS_KEPT_VALUE } draw_form;

enum { KEPT_VALUES = 2 }; /* the user value that holds that table, or the parts of a composite */

typedef struct lua_distribution {
  des_lua_object object;
  draw_form form;
  struct des_draw_count *draws; /* see draws.h, as for the next */
  double (*uncounted_sample)(des_distribution *distribution);
  des_distribution distribution; /* last, as its lists follow it */
} lua_distribution;

/* random.c. As tostring gives it. */
enum { DES_LUA_DISTRIBUTION_TEXT = 256 };
void des_lua_distribution_text(const lua_distribution *self, char text[DES_LUA_DISTRIBUTION_TEXT]);

/* composite.c */
int des_lua_distribution_add(lua_State *L);
int des_lua_distribution_subtract(lua_State *L);
int des_lua_distribution_multiply(lua_State *L);
int des_lua_distribution_divide(lua_State *L);
int des_lua_distribution_negate(lua_State *L);
int des_lua_distribution_truncate(lua_State *L);
int des_lua_refuse_arithmetic(lua_State *L);
int des_lua_refuse_comparison(lua_State *L);
int des_lua_stream_mixture(lua_State *L);

#endif
