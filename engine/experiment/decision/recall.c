#include "experiment/decision/recall.h"

/* One description of the bytes serves both ways: it writes if it has a writer, and else reads. */
typedef struct codec {
  des_writer *out;
  des_reader in;
  des_experiment *experiment; /* which keeps the texts that are read */
} codec;

static uint64_t code_whole(codec *self, uint64_t value) {
  if (!self->out) return des_read_small(&self->in);
  des_write_small(self->out, value);
  return value;
}

#define WHOLE(field) ((field) = code_whole(self, field))
#define REAL(field) ((field) = des_bits_double(code_whole(self, des_double_bits(field))))

static void code_text(codec *self, const char **text) {
  if (self->out) {
    des_write_text(self->out, *text);
    return;
  }
  const char *read = des_read_text(&self->in);
  *text = read && *read ? des_experiment_intern(self->experiment, read) : NULL;
}

/* Reading a list makes room for it. */
static size_t code_count(codec *self, size_t count, void *items, size_t size) {
  count = code_whole(self, count);
  if (self->out || !count) return count;
  void *made = count <= self->in.left ? des_allocate(self->experiment->allocator, count, size) : NULL;
  *(void **)items = made;
  self->in.failed |= !made;
  return made ? count : 0;
}

static void code_decision(codec *self, des_verdict *verdict) {
  des_decision *decision = &verdict->decision;
  decision->status = (des_decision_status)code_whole(self, decision->status);
  WHOLE(decision->exhaustive), WHOLE(decision->scenario), WHOLE(decision->is_fresh);
  WHOLE(decision->replications), WHOLE(decision->budget), WHOLE(decision->scenarios_tried);
  WHOLE(verdict->finalists), WHOLE(verdict->contenders), WHOLE(verdict->has_feasible);
  verdict->flaw = (des_flaw)code_whole(self, verdict->flaw);
  for (size_t i = 0; i < DES_COUNT(verdict->flawed); i++) WHOLE(verdict->flawed[i]);
  code_text(self, &verdict->first_failure);
  if (WHOLE(verdict->runner_up_count) > DES_MOST_RUNNERS_UP) self->in.failed = true;
  for (size_t i = 0; !self->in.failed && i < verdict->runner_up_count; i++) {
    WHOLE(verdict->runners_up[i].scenario), WHOLE(verdict->runners_up[i].is_out);
    code_text(self, &verdict->runners_up[i].missed);
  }
}

static void code_verdict(codec *self, des_verdict *verdict) {
  code_decision(self, verdict);
  verdict->constraint_count =
      code_count(self, verdict->constraint_count, (void *)&verdict->constraints, sizeof *verdict->constraints);
  for (size_t i = 0; i < verdict->constraint_count; i++) {
    des_constraint_verdict *constraint = &verdict->constraints[i];
    code_text(self, &constraint->name);
    REAL(constraint->bound), REAL(constraint->tolerance);
    WHOLE(constraint->is_floor), WHOLE(constraint->binds), WHOLE(constraint->is_missed), WHOLE(constraint->is_refuted);
    self->in.failed |= !constraint->name;
  }
  verdict->effect_count = code_count(self, verdict->effect_count, (void *)&verdict->effects, sizeof *verdict->effects);
  for (size_t i = 0; i < verdict->effect_count; i++) {
    des_input_effect *effect = &verdict->effects[i];
    code_text(self, &effect->name);
    REAL(effect->first.mean), REAL(effect->first.half_width), REAL(effect->total.mean), REAL(effect->total.half_width);
    self->in.failed |= !effect->name;
  }
  des_sensitivity_facts *facts = &verdict->sensitivity;
  WHOLE(facts->rows), WHOLE(facts->rows_left_out), REAL(facts->sd), REAL(facts->noise_sd);
}

typedef struct point_record {
  uint64_t first_replication, replications;
  bool is_trial, skips_probe;
} point_record;

static point_record code_point(codec *self, point_record point) {
  WHOLE(point.first_replication), WHOLE(point.replications), WHOLE(point.is_trial), WHOLE(point.skips_probe);
  return point;
}

void des_write_course(const des_experiment *experiment, const des_summary *summary, des_writer *course) {
  codec self = {.out = course};
  code_whole(&self, summary->partial);
  for (size_t i = 0; i < summary->scenario_count; i++) {
    const des_findings *findings = &experiment->findings[i];
    uint64_t replications = findings->failure ? findings->wanted : des_summary_scenario(summary, i)->replications;
    code_point(&self,
               (point_record){findings->first_replication, replications, findings->is_trial, findings->skips_probe});
  }
  des_verdict verdict = *des_summary_verdict(summary);
  code_verdict(&self, &verdict);
}

des_status des_experiment_recall(des_experiment *experiment, const void *course, size_t size) {
  des_write_bytes(&experiment->recalled_course, course, size);
  return experiment->recalled_course.failed ? des_experiment_out_of_memory(experiment) : DES_OK;
}

static codec reader_of(des_experiment *experiment) {
  return (codec){.in = {.bytes = experiment->recalled_course.bytes, .left = experiment->recalled_course.size},
                 .experiment = experiment};
}

static bool is_sound(const des_experiment *experiment, const des_verdict *verdict) {
  size_t count = experiment->scenarios.count, choice = verdict->decision.scenario;
  for (size_t i = 0; i < verdict->runner_up_count; i++)
    if (verdict->runners_up[i].scenario >= count) return false;
  return (choice < count || choice == SIZE_MAX) && verdict->decision.status <= DES_DECISION_INFEASIBLE &&
         verdict->flaw <= DES_FAILED && !verdict->effects == !experiment->plan.sensitivity;
}

des_status des_recall_verdict(des_experiment *experiment, des_verdict *verdict) {
  codec self = reader_of(experiment);
  code_whole(&self, 0);
  for (size_t i = 0; i < experiment->scenarios.count; i++) code_point(&self, (point_record){0});
  code_verdict(&self, verdict);
  return !self.in.failed && is_sound(experiment, verdict) ? DES_OK : DES_ERROR_ARGUMENT;
}

des_status des_recall_start(des_experiment *experiment) {
  DES_TRY(des_goal_start(experiment, &experiment->exploration->goal));
  DES_TRY(des_add_grid(experiment));
  codec self = reader_of(experiment);
  experiment->has_skipped = code_whole(&self, 0);
  bool is_whole = true;
  for (size_t i = 0; i < experiment->scenarios.count; i++) {
    point_record point = code_point(&self, (point_record){0});
    des_findings *findings = &experiment->findings[i];
    findings->first_replication = point.first_replication;
    findings->wanted = point.replications;
    findings->is_trial = point.is_trial;
    findings->skips_probe = point.skips_probe;
    is_whole &= point.first_replication > 0 && point.replications <= DES_MAX_REPLICATIONS;
  }
  des_verdict verdict = {0};
  is_whole &= des_recall_verdict(experiment, &verdict) == DES_OK;
  des_verdict_free(&verdict, experiment->allocator);
  return is_whole ? DES_OK : des_experiment_refuse(experiment, "the record of its search is damaged");
}

static des_status close_choice(des_experiment *experiment) {
  for (size_t i = 0; !experiment->has_skipped && i < experiment->scenarios.count; i++) {
    des_findings *findings = &experiment->findings[i];
    if (!findings->is_trial && !findings->closed) DES_TRY(des_findings_close(experiment, findings));
  }
  return DES_OK;
}

static bool is_recalled(const des_plan *plan) { return plan->is_recalled; }

const des_strategy des_recall_strategy = {.serves = is_recalled, .next_round = close_choice, .extends = true};
