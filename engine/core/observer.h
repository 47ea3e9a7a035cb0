/* How a simulation tells an onlooker, such as the recorder, of what cannot be read off it between events. */
#ifndef DES_CORE_OBSERVER_H
#define DES_CORE_OBSERVER_H

#include "core/object.h"

struct des_visit;

/* The hooks are called in the midst of a change, so they may only read the simulation, and cannot fail. */
typedef struct des_observer {
  void (*tallied)(const des_object *tally, double value);
  void (*left_network)(const des_object *network, double residence);
  void (*visited)(const struct des_visit *visit, void *sim);
  void (*station_changed)(const des_object *station);
} des_observer;

#endif
