/* The facts about queues and containers. */
#include <math.h>

#include "host/describe/facts.h"
#include "queueing/container.h"
#include "queueing/queue.h"

void des_set_queue_facts(lua_State *L, const des_object *object) {
  const des_queue *queue = (const des_queue *)object;
  if (queue->capacity != SIZE_MAX) des_lua_set_count(L, "room", queue->capacity);
  des_lua_set_count(L, "holds", queue->items.count);
}

void des_set_container_facts(lua_State *L, const des_object *object) {
  const des_container *container = (const des_container *)object;
  if (container->capacity < INFINITY) des_lua_set_float(L, "room", container->capacity);
  des_lua_set_float(L, "holds", des_container_level(container));
}
