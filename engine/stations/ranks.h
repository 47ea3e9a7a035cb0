/* What priorities do in a line besides ordering it. */
#ifndef DES_STATIONS_RANKS_H
#define DES_STATIONS_RANKS_H

#include "stations/workshop.h"

/* escalation.c */
des_status des_check_escalation(des_sim *sim, des_discipline discipline, double after, double priority);

/* Schedules a waiting job's escalation as its event, if it has one to come before it gives up. */
bool des_await_escalation(des_station_job *job, double gives_up_at);

/* push_out.c */
des_status des_check_push_out(des_sim *sim, const des_design *design);

/* For a job that finds no waiting place: whether the station pushes another out for it. If true, the job must be
 * admitted in this move. */
bool des_push_out(des_station *station, const des_station_job *job);

#endif
