#include "cli/new/new.h"

#include "cli/text/console.h"
#include "cli/text/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

extern const struct embedded_file {
  const char *name, *bytes;
  size_t size;
} model_kinds[];

static int name_length(const struct embedded_file *kind) { return (int)strcspn(kind->name, "."); }

static const struct embedded_file *kind_named(const char *name) {
  for (const struct embedded_file *kind = model_kinds; kind->name; kind++)
    if (strlen(name) == (size_t)name_length(kind) && strncmp(name, kind->name, strlen(name)) == 0) return kind;
  return NULL;
}

static void put_kinds(FILE *out) {
  fputs("desrun --new KIND FILE writes a model to start from. The kinds:", out);
  for (const struct embedded_file *kind = model_kinds; kind->name; kind++) {
    const char *summary = kind->bytes + strlen("-- ");
    fprintf(out, "\n  %-13.*s%.*s", name_length(kind), kind->name, (int)strcspn(summary, "\n"), summary);
  }
}

static exit_status refuse_kind(const char *name) {
  text_builder kinds;
  put_kinds(text_start(&kinds));
  char *list = text_finish(&kinds);
  console_say("there is no kind \"%s\"\n%s", name, list);
  free(list);
  return STATUS_USAGE;
}

/* Opening with "x" fails if anything has that name, even a link that leads nowhere. */
static exit_status create(const char *path, const struct embedded_file *kind) {
  FILE *file = fopen(path, "wx");
  if (!file) {
    if (errno == EEXIST)
      console_say("%s exists already, and --new never overwrites; choose another name", path);
    else
      console_say("cannot write %s: %s", path, strerror(errno));
    return STATUS_USAGE;
  }
  bool written = fwrite(kind->bytes, 1, kind->size, file) == kind->size;
  if (fclose(file) == 0 && written) return STATUS_DONE;
  console_say("cannot write %s: %s", path, strerror(errno));
  remove(path);
  return STATUS_FAILED;
}

static void put_next_steps(FILE *out, const char *path) {
  static const char *const steps[][2] = {{"Check it: ", " --describe"}, {"Run it:   ", ""}};
  char *harmless = text_as_line(path);
  fprintf(out, "Wrote %s.\n", harmless);
  free(harmless);
  for (size_t i = 0; i < COUNT_OF(steps); i++) {
    fprintf(out, "  %sdesrun %s", steps[i][0], *path == '-' ? "./" : "");
    put_shell_word(out, path);
    fprintf(out, "%s\n", steps[i][1]);
  }
}

exit_status new_model(const char *name, const char *path, output *standard_output) {
  const struct embedded_file *kind = kind_named(name);
  if (!*name) {
    put_kinds(output_begin(standard_output));
    fputc('\n', output_begin(standard_output));
  } else if (!kind) {
    return refuse_kind(name);
  } else if (!path) {
    console_say("--new needs a file to write, as in: desrun --new %s %s", name, kind->name);
    return STATUS_USAGE;
  } else if (strcmp(path, "-") == 0) {
    fputs(kind->bytes, output_begin(standard_output));
  } else {
    exit_status status = create(path, kind);
    if (status != STATUS_DONE) return status;
    put_next_steps(output_begin(standard_output), path);
  }
  return output_commit(standard_output) ? STATUS_DONE : STATUS_FAILED;
}
