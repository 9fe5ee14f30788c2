/*
 * spandsp's V.22 and V.22bis for v22.js, in C so that it pays nothing for a foreign function interface.
 * Bits pass as one byte each, and samples as 16-bit words. ROLE is that of the sender.
 *
 *   tx RATE ROLE     bits in; out comes what ROLE sends in a clean call, from the start of the handshake
 *   rx RATE ROLE     such samples in, bits out
 *   call RATE SNR_DB DELAY_MS GAP_MS SEED
 *                    prints 1 if a call over that line trains once and carries data both ways in its last
 *                    second, or else 0; the gap is silence in one direction
 *   cpu RATE BLOCKS  bits in; prints the CPU seconds and the bits of so many blocks each way, over A-law
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <spandsp.h>

#define BLOCK 160
#define HANDSHAKE_BLOCKS 150
#define CALL_BLOCKS 500
#define GAP_START (6 * 8000)
/* What it sends unless told otherwise, measured. */
#define RMS (16141 * pow(10, -12.5 / 20))

typedef struct {
    size_t next;
    unsigned sent, seen;
    long bits, errors;
    int handshakes;
} terminal_t;

static uint8_t pattern[1 << 22];
static size_t pattern_length;
static terminal_t terminals[2];
static v22bis_state_t *modems[2];

static int pattern_bit(void *data)
{
    terminal_t *terminal = data;
    if (terminal->next == pattern_length)
        terminal->next = 0;
    return pattern[terminal->next++];
}

static int bit_or_idle(void *data)
{
    terminal_t *terminal = data;
    return terminal->next++ < pattern_length ? pattern[terminal->next - 1] : 1;
}

/* The sequence 1 + x^-5 + x^-9, which a receiver can check wherever it starts. Idle ones break it. */
static int sequence_bit(void *data)
{
    terminal_t *terminal = data;
    terminal->sent = terminal->sent << 1 | (((terminal->sent >> 4) ^ (terminal->sent >> 8)) & 1);
    return terminal->sent & 1;
}

static void check_bit(void *data, int bit)
{
    terminal_t *terminal = data;
    terminal->handshakes += bit == SIG_STATUS_TRAINING_SUCCEEDED;
    if (bit < 0)
        return;
    terminal->errors += bit != (int) (((terminal->seen >> 4) ^ (terminal->seen >> 8)) & 1);
    terminal->seen = terminal->seen << 1 | bit;
    terminal->bits++;
}

static void count_bit(void *data, int bit)
{
    ((terminal_t *) data)->bits++;
}

static void write_bit(void *unused, int bit)
{
    if (bit >= 0)
        putchar(bit);
}

/* Modem 0 calls. */
static void start(int rate, get_bit_func_t get, put_bit_func_t put)
{
    for (int i = 0; i < 2; i++) {
        terminals[i].sent = 1;
        modems[i] = v22bis_init(NULL, rate, V22BIS_GUARD_TONE_NONE, i == 0, get, &terminals[i], put, &terminals[i]);
    }
}

static void send_block(int from, int16_t *samples)
{
    memset(samples, 0, BLOCK * sizeof *samples);
    v22bis_tx(modems[from], samples, BLOCK);
}

static void record(int rate, int role)
{
    int16_t samples[BLOCK];
    start(rate, bit_or_idle, count_bit);
    for (long n = 0; terminals[role].next < pattern_length + rate / 2; n++) {
        send_block(n & 1, samples);
        if ((n & 1) == role)
            fwrite(samples, sizeof *samples, BLOCK, stdout);
        v22bis_rx(modems[~n & 1], samples, BLOCK);
    }
}

static void demodulate(int rate, int role)
{
    int16_t samples[BLOCK];
    start(rate, sequence_bit, write_bit);
    while (fread(samples, sizeof *samples, BLOCK, stdin) == BLOCK) {
        v22bis_rx(modems[!role], samples, BLOCK);
        send_block(!role, samples);
    }
}

static double gaussian(void)
{
    return sqrt(-2 * log(1 - drand48())) * cos(2 * M_PI * drand48());
}

static int call(int rate, double snr_db, double delay_ms, double gap_ms, int gap_to)
{
    static int16_t sent[2][CALL_BLOCKS * BLOCK];
    int16_t heard[BLOCK];
    double noise = RMS * pow(10, -snr_db / 20);

    start(rate, sequence_bit, check_bit);
    for (int time = 0; time < CALL_BLOCKS * BLOCK; time += BLOCK) {
        for (int from = 0; from < 2; from++)
            send_block(from, &sent[from][time]);
        for (int to = 0; to < 2; to++) {
            if (time == CALL_BLOCKS * BLOCK - 8000)
                terminals[to].bits = terminals[to].errors = 0;
            for (int i = 0; i < BLOCK; i++) {
                int at = time + i - (int) (8 * delay_ms);
                double sample = (at < 0 ? 0 : sent[!to][at]) + noise * gaussian();
                int lost = to == gap_to && time + i >= GAP_START && time + i < GAP_START + 8 * gap_ms;
                heard[i] = lost ? 0 : alaw_to_linear(linear_to_alaw(lrint(sample)));
            }
            v22bis_rx(modems[to], heard, BLOCK);
        }
    }
    for (int i = 0; i < 2; i++) {
        if (terminals[i].handshakes != 1 || labs(terminals[i].bits - rate) > 4 || terminals[i].errors > 0)
            return 0;
    }
    return 1;
}

static void exchange(long blocks)
{
    int16_t samples[BLOCK];
    uint8_t octets[BLOCK];
    for (long n = 0; n < 2 * blocks; n++) {
        send_block(n & 1, samples);
        for (int i = 0; i < BLOCK; i++)
            octets[i] = linear_to_alaw(samples[i]);
        for (int i = 0; i < BLOCK; i++)
            samples[i] = alaw_to_linear(octets[i]);
        v22bis_rx(modems[~n & 1], samples, BLOCK);
    }
}

static void measure_cpu(int rate, long blocks)
{
    start(rate, pattern_bit, count_bit);
    exchange(HANDSHAKE_BLOCKS);
    terminals[0].bits = terminals[1].bits = 0;
    clock_t begun = clock();
    exchange(blocks);
    printf("%f %ld\n", (double) (clock() - begun) / CLOCKS_PER_SEC, terminals[0].bits + terminals[1].bits);
}

int main(int argc, char **argv)
{
    if (argc == 7 && strcmp(argv[1], "call") == 0) {
        srand48(atol(argv[6]));
        printf("%d\n", call(atoi(argv[2]), atof(argv[3]), atof(argv[4]), atof(argv[5]), atol(argv[6]) & 1));
        return 0;
    }
    if (argc != 4)
        return 2;
    int rate = atoi(argv[2]);
    int role = strcmp(argv[3], "answerer") == 0;
    if (strcmp(argv[1], "rx") == 0) {
        demodulate(rate, role);
        return 0;
    }
    pattern_length = fread(pattern, 1, sizeof pattern, stdin);
    if (strcmp(argv[1], "tx") == 0)
        record(rate, role);
    else
        measure_cpu(rate, atol(argv[3]));
    return 0;
}
