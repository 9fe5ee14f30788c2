/* Times spandsp's V.27ter at 2400 bit/s: transmitter, A-law and receiver. The argument is the number of 20 ms
 * blocks. Prints the CPU seconds, the bits received and how many of them were wrong. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <spandsp.h>

enum { BLOCK = 160, TRAINING_BLOCKS = 100 };

static long bits, wrong;

static int get_bit(void *unused) { return 1; }

static void put_bit(void *unused, int bit) {
  bits += bit >= 0;
  wrong += bit == 0;
}

static void run(v27ter_tx_state_t *tx, v27ter_rx_state_t *rx, int blocks) {
  int16_t samples[BLOCK];
  while (blocks-- > 0) {
    v27ter_tx(tx, samples, BLOCK);
    for (int i = 0; i < BLOCK; i++) samples[i] = alaw_to_linear(linear_to_alaw(samples[i]));
    v27ter_rx(rx, samples, BLOCK);
  }
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  v27ter_tx_state_t *tx = v27ter_tx_init(NULL, 2400, 0, get_bit, NULL);
  v27ter_rx_state_t *rx = v27ter_rx_init(NULL, 2400, put_bit, NULL);
  run(tx, rx, TRAINING_BLOCKS);
  bits = wrong = 0;
  clock_t start = clock();
  run(tx, rx, atoi(argv[1]));
  printf("%f %ld %ld", (double)(clock() - start) / CLOCKS_PER_SEC, bits, wrong);
  return 0;
}
