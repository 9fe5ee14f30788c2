/*
 * spandsp's V.21 for v21.js, in C so that it pays nothing for a foreign function interface.
 *
 *   tx CHANNEL    one byte for each bit in, 16-bit samples out, at -14 dBm0
 *   rx CHANNEL    samples in, one byte for each bit out, in spandsp's synchronous mode
 *   cpu BLOCKS    bits in; prints the CPU seconds that two modems take to exchange them over A-law
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <spandsp.h>

#define BLOCK 160

static uint8_t pattern[1 << 20];
static size_t pattern_length;

static int read_bit(void *unused)
{
    int bit = getchar();
    return bit == EOF ? SIG_STATUS_END_OF_DATA : bit;
}

static void write_bit(void *unused, int bit)
{
    if (bit >= 0)
        putchar(bit);
}

static int pattern_bit(void *cursor)
{
    size_t *at = cursor;
    if (*at == pattern_length)
        *at = 0;
    return pattern[(*at)++];
}

static void count_bit(void *count, int bit)
{
    ++*(long *) count;
}

static int measure_cpu(long blocks)
{
    fsk_tx_state_t *tx[2];
    fsk_rx_state_t *rx[2];
    size_t cursors[2] = {0, 0};
    long received = 0;
    int16_t samples[BLOCK];
    uint8_t octets[BLOCK];

    pattern_length = fread(pattern, 1, sizeof pattern, stdin);
    for (int i = 0; i < 2; i++) {
        tx[i] = fsk_tx_init(NULL, &preset_fsk_specs[FSK_V21CH1 + i], pattern_bit, &cursors[i]);
        rx[i] = fsk_rx_init(NULL, &preset_fsk_specs[FSK_V21CH1 + i], FSK_FRAME_MODE_SYNC, count_bit, &received);
    }
    clock_t start = clock();
    for (long n = 0; n < 2 * blocks; n++) {
        fsk_tx(tx[n & 1], samples, BLOCK);
        for (int i = 0; i < BLOCK; i++)
            octets[i] = linear_to_alaw(samples[i]);
        for (int i = 0; i < BLOCK; i++)
            samples[i] = alaw_to_linear(octets[i]);
        fsk_rx(rx[n & 1], samples, BLOCK);
    }
    printf("%f %ld\n", (double) (clock() - start) / CLOCKS_PER_SEC, received);
    return 0;
}

int main(int argc, char **argv)
{
    int16_t samples[BLOCK];
    int count;

    if (argc != 3)
        return 2;
    if (strcmp(argv[1], "cpu") == 0)
        return measure_cpu(atol(argv[2]));

    const fsk_spec_t *spec = &preset_fsk_specs[atoi(argv[2]) == 1 ? FSK_V21CH1 : FSK_V21CH2];
    if (strcmp(argv[1], "tx") == 0) {
        fsk_tx_state_t *tx = fsk_tx_init(NULL, spec, read_bit, NULL);
        while ((count = fsk_tx(tx, samples, BLOCK)) > 0)
            fwrite(samples, sizeof *samples, count, stdout);
    } else {
        fsk_rx_state_t *rx = fsk_rx_init(NULL, spec, FSK_FRAME_MODE_SYNC, write_bit, NULL);
        while ((count = fread(samples, sizeof *samples, BLOCK, stdin)) > 0)
            fsk_rx(rx, samples, count);
    }
    return 0;
}
