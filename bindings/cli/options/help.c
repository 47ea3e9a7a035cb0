#include "cli/options/help.h"

#include "cli/options/flags.h"
#include "cli/output/labels.h"
#include "cli/text/columns.h"
#include "cli/text/number.h"
#include "cli/text/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static exit_status commit(output *out) { return output_commit(out) ? STATUS_DONE : STATUS_FAILED; }

exit_status help_write_version(output *out) {
  fprintf(output_begin(out), "desrun %s\n", des_version());
  return commit(out);
}

exit_status help_write_options(output *out) {
  flags_write_help(output_begin(out));
  return commit(out);
}

static void add_row(columns *table, char *name, char *value) {
  columns_add(table, ALIGN_LEFT, name);
  columns_add(table, ALIGN_LEFT, value);
  columns_end_row(table);
  free(name);
  free(value);
}

exit_status help_write_model(const des_model *model, output *out) {
  FILE *stream = output_begin(out);
  char *name = text_as_line(des_model_name(model));
  size_t count;
  const des_param *params = des_model_params(model, &count);
  fprintf(stream, count ? "\nParameters and settings of %s:\n" : "\nSettings of %s, which has no parameters:\n", name);
  free(name);

  columns table = {0};
  for (size_t i = 0; i < count; i++) {
    bool settable = params[i].value.type != DES_TYPE_OTHER || des_is_list(params[i].value);
    add_row(&table, text_format("  -p %s", params[i].name),
            settable ? value_literal(params[i].value) : text_format("%s (cannot be set)", params[i].value.string));
  }
  double duration = des_model_duration(model);
  add_row(&table, text_copy("  --replications"), text_format("%" PRIu64, des_model_replications(model)));
  add_row(&table, text_copy("  --duration"), text_copy(isinf(duration) ? "none" : des_number_exact(duration).text));
  add_row(&table, text_copy("  --warmup"),
          text_copy(des_model_has_auto_warmup(model) ? "auto" : des_number_exact(des_model_warmup(model)).text));
  add_row(&table, text_copy("  --seed"), text_format("%" PRIu64, des_model_seed(model)));
  columns_write(&table, stream);
  return commit(out);
}
