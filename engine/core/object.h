/* What a simulation owns and, if it is named, reports on: tallies, queues, stations and the rest. */
#ifndef DES_CORE_OBJECT_H
#define DES_CORE_OBJECT_H

#include <desrun/engine/sim.h>

typedef struct des_object des_object;
typedef struct des_report des_report;

/* Every function but `noun` may be NULL. */
typedef struct des_object_kind {
  const char *noun;
  /* Must change nothing: how often results are read may not alter them. */
  void (*report)(const des_object *object, des_report *report);
  void (*reset)(des_object *object);
  /* Whether the engine still points at it, so that des_object_release must keep it. */
  bool (*in_use)(const des_object *object);
  /* Frees what the object holds, but not the object. Other objects may be gone already. */
  void (*destroy)(des_object *object);
  /* Makes room for what its extras now ask, before it has observed anything. What is half made must be harmless. */
  des_status (*equip)(des_object *object);
  unsigned takes; /* which extras: see core/extras.h */
} des_object_kind;

/* The first member of each such struct. */
struct des_object {
  const des_object_kind *kind;
  des_sim *sim;
  char *name;
  double observed_since;     /* its making, or the latest reset */
  struct des_extras *extras; /* may be NULL */
  des_object *previous, *next;
  size_t pins;              /* requests that point at it */
  struct des_names *frozen; /* see freeze.h */
  bool is_released;         /* to be freed with its last pin */
};

/* Makes a zeroed struct of `size` bytes and stores its address at `object_pointer`. `name` may be NULL. */
des_status des_object_new(des_sim *sim, const des_object_kind *kind, const char *name, size_t size,
                          void *object_pointer);

/* For the end of a simulation: it leaves the name registered. */
void des_object_free(des_object *object);

/* Frees the newest object, name and all, when the rest of its making failed. */
void des_object_undo(des_object *object);

/* Frees it, once nothing pins it, if it has no name and is not in use; otherwise it lasts as long as its simulation. */
void des_object_release(des_object *object);

/* For messages: `queue "line"`, or `a queue`. */
typedef struct des_label {
  char text[96];
} des_label;
des_label des_object_label(const des_object *object);

#endif
