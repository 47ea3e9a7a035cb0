/* A compiled Lua function, read from what lua_dump gives. A slip shows only while a model runs, but whether it is one
 * often rests on what the code does next: `limit or 3` expects a nil, and `capacity = limit` does not. */
#ifndef DES_LUA_SLIPS_CODE_H
#define DES_LUA_SLIPS_CODE_H

#include <lua.h>
#include <stdbool.h>
#include <stdint.h>

/* Lua 5.4's numbers, of the instructions that are told apart or that bound a range of like ones. */
enum {
  DES_OP_MOVE = 0,
  DES_OP_LOADK = 3,
  DES_OP_GETUPVAL = 9,
  DES_OP_SETUPVAL,
  DES_OP_GETTABUP,
  DES_OP_GETTABLE,
  DES_OP_GETI,
  DES_OP_GETFIELD,
  DES_OP_SETTABUP,
  DES_OP_SETTABLE,
  DES_OP_SETI,
  DES_OP_SETFIELD,
  DES_OP_NEWTABLE,
  DES_OP_SELF,
  DES_OP_ADD = 34,
  DES_OP_SHR = 45,
  DES_OP_MMBIN,
  DES_OP_UNM = 49,
  DES_OP_NOT = 51,
  DES_OP_LEN,
  DES_OP_CONCAT,
  DES_OP_CLOSE,
  DES_OP_TBC,
  DES_OP_JMP,
  DES_OP_EQ,
  DES_OP_LT,
  DES_OP_LE,
  DES_OP_EQK,
  DES_OP_EQI,
  DES_OP_LTI,
  DES_OP_GEI = 65,
  DES_OP_TEST,
  DES_OP_TESTSET,
  DES_OP_CALL,
  DES_OP_TAILCALL,
  DES_OP_RETURN,
  DES_OP_RETURN0,
  DES_OP_RETURN1,
  DES_OP_CLOSURE = 79,
  DES_OP_VARARGPREP = 81,
  DES_OP_EXTRAARG
};

typedef struct des_instruction {
  int op, a, b, c, line;
  int wide; /* a constant's or a function's number, or the length of a jump */
  bool c_is_constant;
} des_instruction;

/* Not ended by a zero byte. A constant that is no string has no bytes. */
typedef struct des_word {
  const char *bytes;
  size_t size;
} des_word;

typedef struct des_local {
  des_word name;
  int from, to; /* the instructions in its scope */
} des_local;

typedef struct des_upvalue {
  des_word name;
  bool is_register; /* of the enclosing function; else `index` is among its upvalues */
  int index;
} des_upvalue;

typedef struct des_code {
  des_instruction *instructions;
  des_word *constants;
  des_upvalue *upvalues;
  des_local *locals;
  struct des_code *children;
  int size, constant_count, upvalue_count, local_count, child_count, parameter_count;
} des_code;

/* code.c. Replaces the function on top of the stack with a value that keeps the result alive. A C function, or one in
 * a format that is not known here, reads as having no instructions. */
const des_code *des_read_code(lua_State *L);

/* Whether the frame runs the model's own Lua, rather than C or the module's. */
bool des_is_model_frame(lua_State *L, int level);

/* Pushes the code of such a frame, and gives the line that it is at. For any other it pushes nothing, and is NULL. */
const des_code *des_read_frame(lua_State *L, int level, int *line);

/* uses.c */

bool des_word_is(des_word word, const char *text);
des_word des_constant(const des_code *code, int index);

/* The name that the instruction reads or sets among the globals; no bytes if it does not. */
des_word des_global_read(const des_code *code, const des_instruction *at);
des_word des_global_set(const des_code *code, const des_instruction *at);

/* Whether it takes hold of the table of globals, as _G or _ENV. */
bool des_reaches_globals(const des_code *code, const des_instruction *at);

/* The upvalue by which a function has a register or an upvalue of the one around it; -1 if it has none. */
int des_capture(const des_code *child, bool is_register, int index);

/* Whether the instruction names the register, or makes a function that captures it. */
bool des_mentions(const des_code *code, const des_instruction *at, int reg);

/* The latest instruction before `at` that has the register as its target, or NULL. */
const des_instruction *des_origin(const des_code *code, const des_instruction *at, int reg);

/* The local variable that the register holds at that instruction, or NULL for a temporary. */
const des_local *des_local_at(const des_code *code, const des_instruction *at, int reg);

/* What becomes of a nil, from the most to the least deliberate. */
typedef enum des_fate { DES_NIL_EXPECTED, DES_NIL_RAISES, DES_NIL_RETURNED, DES_NIL_PASSED_ON } des_fate;

/* Of a nil that this instruction has read. */
des_fate des_fate_after(const des_code *code, const des_instruction *read);

/* Of the nil that the running __index gives for `name`. If no read on the caller's line fits, it counts as expected. */
des_fate des_fate_of_miss(lua_State *L, const char *name, bool is_global);

#endif
