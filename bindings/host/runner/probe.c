/* A probe runs a scenario's setup and its theory, and notes the names of its results. */
#include "core/events.h"
#include "host/instance/instance.h"
#include "host/runner/job.h"
#include "host/slips/slips.h"
#include "lua/module.h"

typedef struct noter {
  des_writer *notes;
  des_note_kind kind;
  size_t count;
} noter;

static des_status note_value(const char *name, double value, void *context) {
  noter *to = context;
  des_write_note(to->notes, to->kind, name, des_double_bits(value), 0);
  to->count++;
  return DES_OK;
}

static des_status note_name(const des_measure *measure, void *to) { return note_value(measure->name, 0, to); }

static des_status note_names(des_sim *sim, void *to) { return des_own_measures(sim, note_name, to); }

/* Turns the model's own error into a note. */
static des_status forgive(des_job_run *run, des_status status, des_note_kind kind) {
  if (status != DES_ERROR_MODEL) return status;
  des_write_note(&run->notes, kind, des_instance_error(run->instance)->cause, 0, 0);
  return DES_OK;
}

static void warn_of_own_simulation(const des_job_run *run) {
  des_sim *sim = des_instance_sim(run->instance);
  if (isnan(des_peek(sim)) && des_lua_used(des_instance_lua(run->instance)).simulations)
    des_warn(sim, "the model calls des.new, but only the simulation that setup is given is run and reported, and that "
                  "one is empty; remove des.new, and use the sim of setup = function(sim, p)");
}

static des_status probe_setup(des_job_run *run) {
  noter names = {.notes = &run->notes, .kind = DES_NOTE_NAME},
        theory = {.notes = &run->notes, .kind = DES_NOTE_STATION_THEORY};
  DES_TRY(des_job_note_presentation(run));
  DES_TRY(des_instance_start(run->instance));
  DES_TRY(des_instance_call_engine(run->instance, note_names, &names));
  if (!names.count) warn_of_own_simulation(run);
  DES_TRY(des_note_unread_params(run->instance, run->order->given, &run->notes));
  des_job_note_fingerprint(run);
  /* The stations' theory is of the long run, which such a model is not about. */
  if (run->order->terminating || run->order->drain) return DES_OK;
  DES_TRY(forgive(run, des_instance_station_theory(run->instance, note_value, &theory), DES_NOTE_THEORY_FAILED));
  if (des_instance_sim(run->instance)->is_overloaded) des_write_note(&run->notes, DES_NOTE_OVERLOADED, NULL, 0, 0);
  return DES_OK;
}

/* A setup that fails here fails again in the first replication, in its turn, with its prints and its trace. */
des_status des_job_probe(des_job_run *run) {
  des_status status = probe_setup(run);
  if (status != DES_OK) return forgive(run, status, DES_NOTE_SETUP_FAILED);
  if (!des_model_has_theory(run->model) && !run->model->has_observed) return DES_OK;
  DES_TRY(des_job_renew_instance(run));
  DES_TRY(des_instance_run_file(run->instance));
  DES_TRY(des_job_note_observed(run));
  noter theory = {.notes = &run->notes, .kind = DES_NOTE_THEORY};
  return forgive(run, des_instance_theory(run->instance, note_value, &theory), DES_NOTE_THEORY_FAILED);
}
