/* Declarations that have no effect, and so are probably slips. Each draws one warning. */
#ifndef DES_STATIONS_SLIPS_H
#define DES_STATIONS_SLIPS_H

#include "core/sim.h"

/* A handler may enter jobs only now and then, so a warning with these words holds only if every replication gives it.
 */
#define DES_UNREACHED "no job can reach "

/* Warns where the declarations alone keep priorities from evicting. */
void des_check_preemption(struct des_network *network);

/* What shows only when the run is over, since until then the model may put jobs in and change servers. */
void des_check_ended_run(des_sim *sim);

/* For the end of a run too: warns of jobs at a station that has no servers and no shifts to bring any. */
void des_check_unstaffed(des_sim *sim);

/* Warns if a timetable far outlasts a run of this length. */
void des_check_timetable(des_sim *sim, double duration);

#endif
