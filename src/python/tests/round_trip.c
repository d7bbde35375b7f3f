/* Sends ten frames and receives them, through the C interface. */
#include <fsolink.h>
#include <stdio.h>
#include <stdlib.h>

static void check(int status) {
  if (status != FSOLINK_OK) {
    fprintf(stderr, "%s\n", fsolink_last_error());
    exit(1);
  }
}

int main(void) {
  static float drive[1 << 17];
  fsolink_handle profile, transmitter, receiver;
  fsolink_array samples = {.data = drive, .sample_stride_bytes = sizeof(float), .channels = 1};
  char *report;

  check(fsolink_profile_open("ook-polar", "{\"code.k\": 256}", &profile));
  check(fsolink_transmitter_open(profile, 10, NULL, 0, &transmitter));
  check(fsolink_read(transmitter, drive, sizeof drive / sizeof *drive, &samples.samples));
  check(fsolink_receiver_open(profile, &receiver));
  check(fsolink_receiver_push(receiver, &samples, 0));
  check(fsolink_receiver_finish(receiver));
  check(fsolink_describe(receiver, &report));
  puts(report);
  fsolink_free(report);

  check(fsolink_close(receiver));
  return fsolink_close(receiver) == FSOLINK_BAD_INPUT ? 0 : 1;
}
