/* Results whose intervals cannot be trusted, because a few rare events carry them. Student's t needs a sample that has
 * seen its share of those; one that has not has both too low a mean and too low a spread. docs/background/coverage.md
 * measures the thresholds. */
#include "core/text.h"
#include "experiment/interval.h"
#include "experiment/trend.h"

/* Of independent bursts, as the mean and its error imply. */
#define FEWEST_BURSTS 8
/* Of a mean. The second is usual in a healthy queue too, but a sample from heavy tails that happens to be calm shows
 * no more. */
#define MOST_SKEWNESS 0.5
#define MOST_SKEWNESS_WITH_HEAVY_TAILS 0.13
#define FEWEST_PARTS_FOR_SKEWNESS 64

typedef enum doubt { SOUND, UNSEEN, RARE, HEAVY_TAILED, THIN_TAIL, DOUBTS } doubt;

static bool is_too_skewed(const des_experiment *experiment, const des_findings *findings, const des_column *column,
                          double error) {
  if (!column->ratio || !(error > 0)) return false;
  const des_ratio *slices = column->trend ? &column->trend->all_slices : NULL;
  const des_ratio *parts = slices && slices->count > column->ratio->count ? slices : column->ratio;
  bool can_tell = parts->count >= FEWEST_PARTS_FOR_SKEWNESS;
  if (findings->heavy_tail &&
      (des_kind_of(column->traits) == DES_MEASURE_JOB_AVERAGE || column->traits & DES_IS_BACKLOG))
    return !can_tell || des_ratio_skewness(parts) > MOST_SKEWNESS_WITH_HEAVY_TAILS;
  /* The slices of a day differ by its timetable. */
  if (des_is_one_period(experiment, findings)) parts = column->ratio;
  return parts->count >= FEWEST_PARTS_FOR_SKEWNESS && des_ratio_skewness(parts) > MOST_SKEWNESS;
}

static doubt doubt_of(const des_experiment *experiment, const des_findings *findings, const des_column *column,
                      des_t_memo *memo) {
  des_pooled_quantile quantile;
  if (column->sample.count < 2) return SOUND; /* there is no interval to doubt */
  if (des_column_quantile(&experiment->plan, column, &quantile)) return quantile.reaches_end ? THIN_TAIL : SOUND;
  des_result_interval found = des_column_interval(&experiment->plan, findings, column, memo);
  bool is_incident = column->traits & DES_IS_INCIDENT;
  if (found.is_unseen) return found.mean == 0 && (is_incident || column->is_asked_for) ? UNSEEN : SOUND;
  bool may_be_rare =
      is_incident || (column->is_asked_for && column->nonzero < column->sample.count && !column->was_negative);
  if (may_be_rare && found.mean * found.mean < FEWEST_BURSTS * found.error * found.error) return RARE;
  return !is_incident && is_too_skewed(experiment, findings, column, found.error) ? HEAVY_TAILED : SOUND;
}

bool des_is_doubtful(const des_experiment *experiment, const des_findings *findings, const des_column *column) {
  des_t_memo memo = des_memo_of(&experiment->plan);
  return doubt_of(experiment, findings, column, &memo) != SOUND;
}

static des_status warn(const des_experiment *experiment, doubt kind, const des_findings *findings, des_name_list *names,
                       des_warnings *warnings) {
  static const struct {
    const char *kind, *one, *many, *advice;
  } texts[DOUBTS] = {
      [UNSEEN] = {"rare", "was never seen, so it has only an upper bound",
                  "were never seen, so they have only upper bounds",
                  "That is too low if such events come in bursts; run longer to see some"},
      [RARE] = {"rare", "was seen too seldom for its interval to be trusted",
                "were seen too seldom for their intervals to be trusted", "Use more replications or a longer duration"},
      [HEAVY_TAILED] = {"skewed", "rests on a few very large values, so its true mean may well lie above its interval",
                        "rest on a few very large values, so their true means may well lie above their intervals",
                        "Run far longer"},
      [THIN_TAIL] = {"rare", "has too few observations beyond it for its interval to be trusted",
                     "have too few observations beyond them for their intervals to be trusted",
                     "Use more replications or a longer duration"},
  };
  if (!names->count) return DES_OK;
  char cause[160] = "";
  if (kind == HEAVY_TAILED && findings->heavy_tail)
    des_append(cause, sizeof cause,
               ", or truncate the heavy tail of the model's %.60s distribution if real values have a limit",
               findings->heavy_tail);
  return des_warn_about(warnings, experiment->allocator, names, texts[kind].kind, "%s %s. %s%s",
                        des_name_list_text(names), names->count == 1 ? texts[kind].one : texts[kind].many,
                        texts[kind].advice, cause);
}

/* Among many classes and periods some are always thin, so those count only if the user named them. */
des_status des_check_doubts(const des_experiment *experiment, const des_findings *findings, des_warnings *warnings) {
  des_t_memo memo = des_memo_of(&experiment->plan);
  des_name_list names[DOUBTS] = {0};
  for (size_t i = 0; i < findings->column_count; i++) {
    const des_column *column = &findings->columns[i];
    if (column->is_asked_for || !(column->traits & DES_IS_PART))
      des_list_column(&names[doubt_of(experiment, findings, column, &memo)], column);
  }
  for (doubt kind = UNSEEN; kind < DOUBTS; kind++) DES_TRY(warn(experiment, kind, findings, &names[kind], warnings));
  return DES_OK;
}
