/* The desrun engine: discrete-event simulation with C callbacks. It needs libc and libm, and no Lua.
 *
 * Ownership. A simulation owns everything made in it; des_sim_free frees it all. Names and arrays that you pass
 * are copied. Context pointers stay yours, and must outlive the callbacks that receive them.
 *
 * Threads. There is no global state. A simulation and its objects belong to one thread at a time; different
 * simulations share nothing.
 *
 * Pointers must not be NULL, except where a call says that they may.
 *
 * Errors. A call that can fail returns a status, keeps a message for des_message, and leaves the simulation as it
 * was. Nothing prints, exits, aborts or touches signals. A callback must return: no longjmp, no C++ exception.
 *
 * Option structs. Zero them, then set what you need. Later releases add fields at the end, with zero as default. */
#ifndef DESRUN_ENGINE_H
#define DESRUN_ENGINE_H

#include <desrun/engine/analysis.h>
#include <desrun/engine/events.h>
#include <desrun/engine/measures.h>
#include <desrun/engine/queueing.h>
#include <desrun/engine/random.h>
#include <desrun/engine/recording.h>
#include <desrun/engine/routes.h>
#include <desrun/engine/sim.h>
#include <desrun/engine/sources.h>
#include <desrun/engine/staff.h>
#include <desrun/engine/stations.h>
#include <desrun/engine/statistics.h>

#endif
