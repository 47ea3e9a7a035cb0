/* Constants of the elementary functions. spec/engine/maths_tables.py computes them, and writes tables.c. */
#ifndef DES_CORE_MATHS_TABLES_H
#define DES_CORE_MATHS_TABLES_H

#include <stdint.h>

#include "core/maths/wide.h"

/* A constant whose `head` has so few bits that the sums and products made with it are exact. */
typedef struct des_split {
  double head, tail;
} des_split;

/* Steps from one power of two to the next, and in one unit of an angle or a slope. */
enum { DES_OCTAVE_STEPS = 128, DES_UNIT_STEPS = 64 };

/* 2^(i / 128), with a head of 26 bits. */
extern const des_split des_powers_of_two[DES_OCTAVE_STEPS];

/* The multiple of 2^-8 nearest to 1 / (1 + i / 128), and minus its logarithm, with a head that is a multiple of
 * 2^-35. The last is therefore the logarithm of 2. */
typedef struct des_log_step {
  double inverse;
  des_split log;
} des_log_step;
extern const des_log_step des_log_steps[DES_OCTAVE_STEPS + 1];

/* Of i / 64. The sines and cosines reach pi / 4. */
extern const des_wide des_sines[51], des_cosines[51], des_arctangents[DES_UNIT_STEPS + 1];

/* The bits of 2 / pi, 32 to a word. The first two words come before the point, and are 0. */
extern const uint32_t des_two_over_pi[39];

extern const des_wide des_half_pi, des_root_pi, des_log_root_two_pi, des_log2_of_e, des_log10_of_e;

#endif
