/* What the files of this folder share. */
#ifndef DES_HOST_DESCRIBE_FACTS_H
#define DES_HOST_DESCRIBE_FACTS_H

#include <desrun/engine/quantity.h>

#include "host/describe/describe.h"
#include "host/instance/instance.h"
#include "lua/core/fields.h"

struct des_capacity;
struct des_source;

typedef struct des_wording {
  des_instance *instance;
  const char *module; /* returns a function from the facts to a list of entries, and whether a run is needed */
  /* Fills the table on top of the stack. The simulation is at index 1, and the collector is stopped. */
  void (*set_facts)(lua_State *L, des_sim *sim, const void *context);
  const void *context;
  des_description_reader reader;
  bool needs_run;
} des_wording;

/* wording.c */
des_status des_put_in_words(des_wording *wording);

/* The rest add to the table on top of the stack. */

/* declared.c */
void des_set_quantity_fact(lua_State *L, const char *field, const des_quantity *quantity);
void des_set_capacity_fact(lua_State *L, const struct des_capacity *capacity, double count);

/* stations.c */
void des_set_network_fact(lua_State *L, const struct des_network *network);
void des_set_class_fact(lua_State *L, const struct des_network *network, uint32_t job_class);
void des_set_entrance_fact(lua_State *L, const struct des_source *source);

/* stores.c */
void des_set_queue_facts(lua_State *L, const des_object *object);
void des_set_container_facts(lua_State *L, const des_object *object);

#endif
