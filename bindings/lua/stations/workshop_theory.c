/* Describes a workshop to des/theory/staff.lua, which bounds its loads. */
#include "lua/core/fields.h"
#include "lua/stations/station.h"
#include "stations/workshop.h"

static void push_units(lua_State *L, const des_resource *resource, double amount, double speed) {
  const des_capacity *capacity = &resource->capacity;
  lua_newtable(L);
  lua_pushlightuserdata(L, (void *)resource);
  lua_setfield(L, -2, "id");
  des_lua_set_text(L, "title", des_object_label(&resource->object).text);
  des_lua_set_float(L, "amount", amount);
  des_lua_set_float(L, "speed", speed > 0 ? speed : 1);
  des_lua_set_float(L, "mean_servers", des_capacity_mean(capacity, capacity->count));
  des_lua_set_boolean(L, "preempt", resource->preemption);
  des_lua_describe_shifts(L, capacity);
}

static void set_needs(lua_State *L, des_tenure tenure, const des_need_list *list) {
  lua_newtable(L);
  for (size_t i = 0; list && i < list->count; i++) {
    lua_newtable(L);
    for (const des_units *units = list->needs[i].any; units < list->needs[i].any + list->needs[i].count; units++) {
      push_units(L, units->resource, fmax(1, units->amount), units->speed);
      des_lua_append(L);
    }
    des_lua_append(L);
  }
  lua_setfield(L, -2, des_tenure_names[tenure]);
}

void des_lua_describe_workshop(lua_State *L, const des_station *station) {
  const des_workshop *workshop = station->workshop;
  lua_newtable(L);
  des_lua_set_float(L, "batch", workshop->batch.size ? (double)workshop->batch.size : 1);
  des_lua_set_boolean(L, "assembles", workshop->features & DES_HAS_ASSEMBLY);
  lua_newtable(L);
  for (uint32_t i = 0; i < station->network->class_count; i++) {
    lua_newtable(L);
    for (des_tenure tenure = DES_NEEDS; tenure <= DES_FREES; tenure++)
      set_needs(L, tenure, des_needs_of(station, i, tenure));
    lua_setfield(L, -2, i ? des_class_name(station->network, i) : "");
  }
  lua_setfield(L, -2, "classes");
  lua_setfield(L, -2, "workshop");
}
