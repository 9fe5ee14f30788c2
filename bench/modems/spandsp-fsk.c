/*
 * spandsp's V.21 and V.23 for fsk.js, in C so that it pays nothing for a foreign function interface.
 * MODEM is V.21 or V.23, and ROLE is that of the sender.
 *
 *   tx MODEM ROLE      one byte for each bit in, 16-bit samples out, at -14 dBm0
 *   rx MODEM ROLE      samples in, one byte for each bit out, in spandsp's synchronous mode
 *   cpu MODEM BLOCKS   bits in; prints the CPU seconds that two modems take to exchange them over A-law
 *   noisy MODEM BLOCKS the same, but the input begins with NOISE samples, which are added round and round
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <spandsp.h>

#define BLOCK 160
#define NOISE (BLOCK * 256)

static uint8_t pattern[1 << 20];
static size_t pattern_length;
static int16_t hiss[NOISE];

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

static const fsk_spec_t *spec_of(const char *modem, int answerer)
{
    if (strcmp(modem, "V.23") == 0)
        return &preset_fsk_specs[answerer ? FSK_V23CH1 : FSK_V23CH2];
    return &preset_fsk_specs[answerer ? FSK_V21CH2 : FSK_V21CH1];
}

static int measure_cpu(const char *modem, long blocks, int noisy)
{
    fsk_tx_state_t *tx[2];
    fsk_rx_state_t *rx[2];
    size_t cursors[2] = {0, 0};
    long received = 0;
    int16_t samples[BLOCK];
    uint8_t octets[BLOCK];

    if (noisy && fread(hiss, sizeof *hiss, NOISE, stdin) != NOISE)
        return 2;
    pattern_length = fread(pattern, 1, sizeof pattern, stdin);
    for (int i = 0; i < 2; i++) {
        tx[i] = fsk_tx_init(NULL, spec_of(modem, i), pattern_bit, &cursors[i]);
        rx[i] = fsk_rx_init(NULL, spec_of(modem, i), FSK_FRAME_MODE_SYNC, count_bit, &received);
    }
    clock_t start = clock();
    for (long n = 0; n < 2 * blocks; n++) {
        fsk_tx(tx[n & 1], samples, BLOCK);
        if (noisy)
            for (int i = 0; i < BLOCK; i++)
                samples[i] += hiss[n * BLOCK % NOISE + i];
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

    if (argc != 4)
        return 2;
    if (strcmp(argv[1], "cpu") == 0 || strcmp(argv[1], "noisy") == 0)
        return measure_cpu(argv[2], atol(argv[3]), argv[1][0] == 'n');

    const fsk_spec_t *spec = spec_of(argv[2], strcmp(argv[3], "answerer") == 0);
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
