/* Times spandsp's V.17 receiver for v32.js. V.17 has the symbol rate and the trellis code of V.32, in one direction.

   spandsp-v17 RATE BLOCKS   prints the CPU seconds of so many 20 ms blocks of data, the bits, and the wrong ones */
#include <spandsp.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define BLOCK 160
/* The long training sequence lasts 1.4 s. */
#define TRAINING_BLOCKS 100

static long bits, wrong;

/* Ones, which the scrambler makes as random as any data. */
static int get_bit(void *unused) { return 1; }

static void put_bit(void *unused, int bit) {
  if (bit < 0) return;
  bits++;
  wrong += !bit;
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  int rate = atoi(argv[1]), blocks = TRAINING_BLOCKS + atoi(argv[2]);
  int16_t *audio = malloc(sizeof *audio * BLOCK * blocks);
  v17_tx_state_t *tx = v17_tx_init(NULL, rate, 0, get_bit, NULL);
  v17_rx_state_t *rx = v17_rx_init(NULL, rate, put_bit, NULL);
  if (!audio || !tx || !rx) return 1;
  v17_tx(tx, audio, BLOCK * blocks);
  for (int i = 0; i < BLOCK * blocks; i++) audio[i] = alaw_to_linear(linear_to_alaw(audio[i]));

  clock_t start = 0;
  for (int i = 0; i < blocks; i++) {
    if (i == TRAINING_BLOCKS) {
      bits = wrong = 0;
      start = clock();
    }
    v17_rx(rx, audio + BLOCK * i, BLOCK);
  }
  printf("%f %ld %ld\n", (double)(clock() - start) / CLOCKS_PER_SEC, bits, wrong);
  return 0;
}
