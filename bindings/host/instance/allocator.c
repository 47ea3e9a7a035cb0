/* Lua's allocator. It takes memory from the state's budget, and puts a serial number before each block, by which
 * `pairs` orders tables and functions. Small freed blocks wait in a list for each size, to be used again. The invariant
 * is that a block made later has a higher number, even if it is an old one reused. */
#include <assert.h>

#include "host/instance/state.h"

/* Precedes each block. Eight bytes keep all the alignment that Lua asks for. */
typedef union header {
  uint64_t serial;
  union header *next_spare;
} header;

/* Models make and drop a table or a closure with nearly every event, and reuse spares them most calls of malloc.
 * AddressSanitizer must see each free, and a memory limit must get each block back. */
#ifdef __SANITIZE_ADDRESS__
enum { SPARE_BYTES = 0 };
#else
enum { SPARE_BYTES = 1 << 20 };
#endif

static bool is_spare_size(const des_blocks *blocks, size_t size) {
  return size % 8 == 0 && size / 8 < DES_COUNT(blocks->spares);
}

static header *resize_in_budget(des_state *state, header *block, size_t old_size, size_t new_size) {
  if (new_size > SIZE_MAX - sizeof(header)) return NULL;
  return des_budget_resize(&state->budget, block, block ? old_size + sizeof(header) : 0,
                           new_size ? new_size + sizeof(header) : 0);
}

static void *make(des_state *state, size_t type, size_t size) {
  des_blocks *blocks = &state->blocks;
  header *made = is_spare_size(blocks, size) ? blocks->spares[size / 8] : NULL;
  if (made) {
    blocks->spares[size / 8] = made->next_spare;
    blocks->room_for_spares += size;
  } else if (!(made = resize_in_budget(state, NULL, 0, size))) {
    return NULL;
  }
  made->serial = ++blocks->made;
  if (type == LUA_TUSERDATA) blocks->newest_userdata = made + 1;
  return made + 1;
}

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
  des_state *state = context;
  if (!block) return new_size ? make(state, old_size, new_size) : NULL; /* Lua then passes a type as the old size */
  header *old = (header *)block - 1;
  des_blocks *blocks = &state->blocks;
  if (!new_size && is_spare_size(blocks, old_size) && old_size <= blocks->room_for_spares) {
    blocks->room_for_spares -= old_size;
    old->next_spare = blocks->spares[old_size / 8];
    blocks->spares[old_size / 8] = old;
    return NULL;
  }
  header *moved = resize_in_budget(state, old, old_size, new_size);
  return moved ? moved + 1 : NULL;
}

lua_State *des_blocks_open_lua(des_state *state) {
  lua_State *L = lua_newstate(resize, state);
  if (!state->model->settings.max_memory) state->blocks.room_for_spares = SPARE_BYTES;
  return L;
}

void des_blocks_close_lua(des_state *state) {
  lua_close(state->L);
  for (size_t i = 0; i < DES_COUNT(state->blocks.spares); i++) {
    for (header *spare = state->blocks.spares[i], *next; spare; spare = next) {
      next = spare->next_spare;
      resize_in_budget(state, spare, 8 * i, 0);
    }
  }
  state->blocks = (des_blocks){0};
}

/* Lua gives a userdata's payload but not its block, so the distance is measured. */
void des_blocks_measure_userdata(lua_State *L) {
  des_blocks *blocks = &des_state_of(L)->blocks;
  for (int user_values = 0; user_values < 3; user_values++) {
    char *payload = lua_newuserdatauv(L, 0, user_values);
    blocks->userdata_offsets[user_values] = payload - (char *)blocks->newest_userdata;
    lua_pop(L, 1);
  }
}

uint64_t des_blocks_serial(lua_State *L, int index) {
  const char *block = lua_topointer(L, index);
  if (lua_type(L, index) == LUA_TTHREAD) block = lua_getextraspace(lua_tothread(L, index));
  if (lua_type(L, index) == LUA_TUSERDATA) {
    const ptrdiff_t *offsets = des_state_of(L)->blocks.userdata_offsets;
    int user_values = 0;
    for (; lua_getiuservalue(L, index, user_values + 1) != LUA_TNONE; user_values++) lua_pop(L, 1);
    lua_pop(L, 1);
    block -= user_values ? offsets[1] + (user_values - 1) * (offsets[2] - offsets[1]) : offsets[0];
  }
  uint64_t serial = ((const header *)(const void *)block)[-1].serial;
  assert(serial > 0 && serial <= des_state_of(L)->blocks.made);
  return serial;
}
