#include "core/object.h"

#include <stdio.h>

#include "core/extras.h"
#include "core/freeze.h"
#include "core/sim.h"

static des_status check_name(des_sim *sim, const char *name) {
  if (!*name) return des_fail(sim, DES_ERROR_ARGUMENT, "the name is empty");
  const des_object *taken = des_names_find(&sim->object_names, name);
  if (!taken) return DES_OK;
  return des_fail(sim, DES_ERROR_ARGUMENT, "duplicate name: there is already a %s named \"%.200s\"", taken->kind->noun,
                  name);
}

des_status des_object_new(des_sim *sim, const des_object_kind *kind, const char *name, size_t size,
                          void *object_pointer) {
  if (name) DES_TRY(check_name(sim, name));
  size_t name_size = name ? strlen(name) + 1 : 0;
  des_object *object = des_allocate(&sim->allocator, 1, size + name_size);
  if (!object) return des_fail_memory(sim);
  *object = (des_object){.kind = kind, .sim = sim, .observed_since = sim->now, .previous = sim->last_object};
  if (name) {
    object->name = memcpy((char *)object + size, name, name_size);
    if (!des_names_add(&sim->allocator, &sim->object_names, object->name, object)) {
      des_free(&sim->allocator, object);
      return des_fail_memory(sim);
    }
    if (strpbrk(name, ".[")) sim->has_dotted_names = true;
  }
  *(sim->last_object ? &sim->last_object->next : &sim->first_object) = object;
  sim->last_object = object;
  *(void **)object_pointer = object;
  return DES_OK;
}

void des_object_free(des_object *object) {
  des_sim *sim = object->sim;
  if (object->kind->destroy) object->kind->destroy(object);
  des_extras_free(object);
  if (object->frozen) des_forget_frozen(object);
  *(object->previous ? &object->previous->next : &sim->first_object) = object->next;
  *(object->next ? &object->next->previous : &sim->last_object) = object->previous;
  des_free(&sim->allocator, object);
}

void des_object_undo(des_object *object) {
  if (object->name) des_names_remove_newest(&object->sim->object_names, object->name);
  des_object_free(object);
}

void des_object_release(des_object *object) {
  object->is_released = true;
  if (!object->name && !object->pins && !(object->kind->in_use && object->kind->in_use(object)))
    des_object_free(object);
}

des_label des_object_label(const des_object *object) {
  des_label label;
  if (object->name)
    snprintf(label.text, sizeof label.text, "%s \"%.64s\"", object->kind->noun, object->name);
  else
    snprintf(label.text, sizeof label.text, "a %s", object->kind->noun);
  return label;
}
