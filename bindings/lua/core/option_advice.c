/* Advice on an unknown option. Following it must give the model that was meant, so a name is suggested only for a
 * synonym or a slip of the keys. A word that means something else gets its conversion, or nothing. */
#include "lua/core/option_advice.h"

#include <string.h>

#include "core/text.h"
#include "random/distribution.h"

/* Each holds for calls that have the option `ours`. Without a note the word is a plain synonym. */
static const struct {
  const char *word, *ours, *note;
} meanings[] = {
    {"rate", "every", "for Poisson arrivals, write every = stream:exponential{ rate = ... }."},
    {"lambda", "every", "for Poisson arrivals, write every = stream:exponential{ rate = lambda }."},
    {"duration", "every", "to end the arrivals, give limit, or call source:stop() at that time."},
    {"rate", "service", "service is a time: for a rate, write service = stream:exponential{ rate = ... }."},
    {"mu", "service", "service is a time: for a rate, write service = stream:exponential{ rate = mu }."},
    {"capacity", "servers",
     "did you mean \"servers\"? For the most that may be present, queue_limit is that less the servers."},
    {"size", "queue_limit", "queue_limit counts only those who wait."},
    {"percentiles", "quantiles", "write quantiles, as shares: 0.95 for the 95th percentile."},
    {"servers", "capacity", NULL},
    {"queue_limit", "capacity", NULL},
    {"size", "capacity", NULL},
    {"patience", "timeout", NULL},
    {"timeout", "patience", NULL},
    {"average", "mean", NULL},
    {"interarrival", "every", NULL},
    {"interval", "every", NULL},
    {"init", "level", NULL},
    {"initial", "level", NULL},
    {"until", "duration", NULL},
    {"runs", "replications", NULL},
    {"reps", "replications", NULL},
    {"parameters", "params", NULL},
    {"low", "min", NULL},
    {"high", "max", NULL},
};

static bool is_among(const char *word, const char *const *names) {
  while (*names && strcmp(*names, word) != 0) names++;
  return *names != NULL;
}

void des_lua_advise_on_option(const char *call, const char *word, const char *const *names, char *text, size_t size) {
  bool makes_distribution = call && (des_family_named(call) || strcmp(call, "mixture") == 0);
  const char *conversion = makes_distribution ? des_parameter_conversion(call, word) : NULL;
  size_t i = 0;
  while (i < DES_COUNT(meanings) && !(strcmp(word, meanings[i].word) == 0 && is_among(meanings[i].ours, names))) i++;
  bool is_known = i < DES_COUNT(meanings);
  const char *meant = is_known ? meanings[i].ours : des_misspelt(word, names);
  if (conversion)
    des_append(text, size, "; %s.", conversion);
  else if (is_known && meanings[i].note)
    des_append(text, size, "; %s", meanings[i].note);
  else if (meant)
    des_append(text, size, "; did you mean \"%s\"?", meant);
  else
    des_append(text, size, ".");
}
