/* How a simulation tells an onlooker, such as the recorder, of what cannot be read off it between events. */
#ifndef DES_CORE_OBSERVER_H
#define DES_CORE_OBSERVER_H

#include "core/object.h"

struct des_station_job;
struct des_visit;

/* The hooks are called in the midst of a change, so they may only read the simulation, and cannot fail. */
typedef struct des_observer {
  void (*tallied)(const des_object *tally, double value);
  void (*left_network)(const des_object *network, double residence);
  void (*visited)(const struct des_visit *visit, void *sim);
  void (*station_changed)(const des_object *station);
  void (*admitted)(const struct des_station_job *job, des_sim *sim); /* to its `station` */
  void (*changed_over)(const des_object *station, double from, double to);
  /* Of a binding's processes, whose numbers are small and are used again. */
  void (*process_asked)(const des_object *object, uint32_t process);
  void (*process_ended)(des_sim *sim, uint32_t process);
} des_observer;

#endif
