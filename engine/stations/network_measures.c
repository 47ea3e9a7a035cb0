/* Results from end to end. A job counts in the period in which it entered, and for the class that it leaves with. */
#include "core/extras.h"
#include "stations/station.h"

static void find_leaving_classes(const des_network *network) {
  for (uint32_t i = 1; i < network->class_count; i++) {
    des_class *class = network->classes[i];
    class->may_leave = class->meter.whole.served > 0;
    for (const des_station *station = network->first_station; station && !class->may_leave; station = station->next)
      class->may_leave = station->treatments[i]->is_reached && des_route_may_leave(station->treatments[i]->route, i);
  }
}

static void report_exits(const des_network *network, const des_meter *meter, bool can_happen, des_report *report) {
  des_report_throughput(report, meter, can_happen ? 0 : DES_CANNOT_HAPPEN);
  des_report_residence(report, meter, &network->quantiles);
}

void des_network_report(const des_object *object, des_report *report) {
  const des_network *network = (const des_network *)object;
  if (des_report_wants_values(report) && des_reported_period(report) == DES_WHOLE_RUN) {
    des_network_find_reach_without_copies(network);
    find_leaving_classes(network);
    if (network->transit) des_network_find_reach(network);
    des_network_count_unfinished(network);
  }
  bool has_exits = network->is_open || network->meter.whole.served || des_network_has_exit(network);
  if (!has_exits && !des_report_outlines_all(report)) return;
  report_exits(network, &network->meter, true, report);
  for (uint32_t i = 1; i < network->class_count && des_report_wants_values(report); i++) {
    des_report_group(report, network->classes[i]->name);
    report_exits(network, &network->classes[i]->meter, network->classes[i]->may_leave, report);
  }
}

void des_network_reset(des_object *object) {
  des_network *network = (des_network *)object;
  network->others_gone += network->meter.whole.served;
  des_meter_reset(&network->meter);
  for (uint32_t i = 1; i < network->class_count; i++) des_meter_reset(&network->classes[i]->meter);
}

des_status des_network_equip(des_object *object) {
  des_network *network = (des_network *)object;
  network->has_exit_listeners = true;
  DES_TRY(des_check_room_for_parts(object, network->class_count - 1));
  for (uint32_t i = 1; i < network->class_count; i++)
    DES_TRY(des_meter_equip(&network->classes[i]->meter, object, &network->quantiles));
  return des_meter_equip(&network->meter, object, &network->quantiles);
}
