/* FsoLink's C interface. Link with, or load, one of the libfsolink libraries beside this folder: "baseline" runs on any
 * CPU of its architecture, "x86-64-v3" needs AVX2, and "x86-64-v4" needs AVX-512. None needs .NET, and none may be
 * unloaded or used after a fork.
 *
 * Text is UTF-8. Options and results are JSON objects, and options may be NULL. Text that a function gives is yours, to
 * release with fsolink_free. Any thread may call; calls on one handle take turns. Where there is a cancel flag, setting
 * it from another thread or a signal handler ends the call early. It may be NULL. */
#ifndef FSOLINK_H
#define FSOLINK_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What each function returns. After a failure, fsolink_last_error on the same thread names the cause. */
enum {
  FSOLINK_OK = 0,
  FSOLINK_BAD_INPUT = 1,
  FSOLINK_FILE_ERROR = 2,
  FSOLINK_CANCELLED = 3,
  FSOLINK_FAULT = 4,
  FSOLINK_NO_SUCH_FILE = 5
};

typedef int64_t fsolink_handle;

/* Samples where they lie, as float or double. A complex one is I and then Q. */
typedef struct {
  const void *data;
  int64_t samples; /* per channel */
  int64_t sample_stride_bytes;
  int64_t channel_stride_bytes;
  int32_t channels;
  int32_t is_complex;
  int32_t is_double;
} fsolink_array;

char *fsolink_last_error(void);
void fsolink_free(char *text);
int fsolink_close(fsolink_handle handle);

/* A profile's settings, a code's n and k, a source's channels and rate, or a receiver's report and arrays. */
int fsolink_describe(fsolink_handle handle, char **json);

/* The name is a built-in profile's, or a file's. The settings are as in a profile file. */
int fsolink_profile_open(const char *name, const char *settings, fsolink_handle *profile);
int fsolink_profile_change(fsolink_handle profile, const char *settings, fsolink_handle *changed);

/* A bit is a byte, 0 or 1, and an LLR is ln P(0)/P(1). Words lie one after another. */
int fsolink_code_open(fsolink_handle profile, volatile int32_t *cancel, fsolink_handle *code);
int fsolink_encode(fsolink_handle code, const uint8_t *messages, uint8_t *codewords, int32_t words);
int fsolink_decode(fsolink_handle code, const float *llrs, uint8_t *messages, int32_t words);

/* Sources, for fsolink_read. A transmitter sends the data, which must outlive it, or if that is NULL, so many frames of
 * the test payload. A capture's options: rate, type, channels, variables, timeColumn, decimalComma. */
int fsolink_transmitter_open(fsolink_handle profile, int64_t frames, const uint8_t *data, int64_t bytes,
                             fsolink_handle *source);
int fsolink_fading_open(fsolink_handle profile, uint64_t seed, fsolink_handle *source);
int fsolink_capture_open(const char *path, const char *options, fsolink_handle *source);

/* Fills the room, counted in floats, with interleaved samples. The samples per channel fall short only at the end. */
int fsolink_read(fsolink_handle source, float *values, int64_t room, int64_t *samples);

/* Give a receiver either one whole capture at any rate, where 0 is the profile's, or pushes and then a finish. */
int fsolink_receiver_open(fsolink_handle profile, fsolink_handle *receiver);
int fsolink_receiver_replay(fsolink_handle receiver, const fsolink_array *samples, double sample_rate,
                            volatile int32_t *cancel);
int fsolink_receiver_push(fsolink_handle receiver, const fsolink_array *samples, int64_t dropped_before);
int fsolink_receiver_finish(fsolink_handle receiver);

/* Moves out one of the arrays that fsolink_describe lists. The bytes must be just its size. */
int fsolink_receiver_take(fsolink_handle receiver, const char *name, void *values, int64_t bytes);

/* Options: channel, sampleRate, samplesPerSymbol, levels, mapping, equalizer, training. The reference may be NULL. */
int fsolink_ber(const fsolink_array *samples, const float *reference, int64_t reference_values, const char *options,
                volatile int32_t *cancel, char **json);

/* On the simulated bench. Options: frames, seconds, seed, paced, record, overwrite. */
int fsolink_run(fsolink_handle profile, const char *options, volatile int32_t *cancel, char **json);

/* Options: points, axis (snr or ebn0), fidelity (symbol or waveform), errors, maxFrames, seed, threads. */
int fsolink_sweep(fsolink_handle profile, const char *options, volatile int32_t *cancel, char **json);

#ifdef __cplusplus
}
#endif

#endif
