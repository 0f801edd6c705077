// Corrects raw pages with Linux's BCH library, making the calls that its software ECC engine makes.
// Usage: nand-peer RAW CORRECTED PAGE OOB STRENGTH ROUNDS. Prints the flips found and the best round's milliseconds.
#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// What the library expects of the kernel.
typedef uint8_t u8;
typedef uint32_t u32;
#define kmalloc(size, flags) malloc(size)
#define kzalloc(size, flags) calloc(1, size)
#define kfree free
#define fls(x) ((x) ? 32 - __builtin_clz(x) : 0)
#define cpu_to_be32 __builtin_bswap32
#define DIV_ROUND_UP(n, d) (((n) + (d) - 1) / (d))
#define ARRAY_SIZE(array) (sizeof(array) / sizeof *(array))
#define WARN_ON(condition) (condition)
#define EXPORT_SYMBOL_GPL(name)
#define MODULE_LICENSE(text)
#define MODULE_AUTHOR(text)
#define MODULE_DESCRIPTION(text)
#include "lib/bch.c"

enum { STEP = 512, DEGREE = 13, MAX_STRENGTH = 64, MAX_ECC_BYTES = 104, MAX_SIZE = 1 << 26 };

static struct bch_control *code;
static uint8_t mask[MAX_ECC_BYTES];

static int correct_step(uint8_t *data, const uint8_t *stored) {
  uint8_t computed[MAX_ECC_BYTES];
  unsigned flips[MAX_STRENGTH];
  memset(computed, 0, code->ecc_bytes);
  bch_encode(code, data, STEP, computed);
  for (unsigned i = 0; i < code->ecc_bytes; i++) computed[i] ^= mask[i];
  int count = bch_decode(code, NULL, STEP, stored, computed, NULL, flips);
  for (int i = 0; i < count; i++)
    if (flips[i] < 8 * STEP) data[flips[i] / 8] ^= 1 << flips[i] % 8;
  return count > 0 ? count : 0;
}

int main(int argc, char **argv) {
  if (argc != 7) return 2;
  FILE *input = fopen(argv[1], "rb"), *output = fopen(argv[2], "wb");
  int page = atoi(argv[3]), oob = atoi(argv[4]), steps = page / STEP;
  code = bch_init(DEGREE, atoi(argv[5]), 0, false);
  if (!input || !output || !code) return 2;
  uint8_t *raw = malloc(MAX_SIZE), *work = malloc(MAX_SIZE);
  size_t size = fread(raw, 1, MAX_SIZE, input);
  bch_encode(code, memset(work, 0xff, STEP), STEP, mask);
  for (unsigned i = 0; i < code->ecc_bytes; i++) mask[i] ^= 0xff;

  long flips = 0;
  double best = 1e9;
  for (int round = atoi(argv[6]); round > 0; round--) {
    memcpy(work, raw, size);
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    flips = 0;
    for (uint8_t *at = work; at < work + size; at += page + oob)
      for (int step = 0; step < steps; step++)
        flips += correct_step(at + step * STEP, at + page + oob - (steps - step) * code->ecc_bytes);
    clock_gettime(CLOCK_MONOTONIC, &end);
    double milliseconds = (end.tv_sec - start.tv_sec) * 1e3 + (end.tv_nsec - start.tv_nsec) / 1e6;
    if (milliseconds < best) best = milliseconds;
  }
  fwrite(work, 1, size, output);
  printf("%ld %f\n", flips, best);
  return fclose(output);
}
