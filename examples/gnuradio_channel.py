"""GNU Radio's channel model between two FIFOs: gnuradio_channel.py DRIVE RECEIVED [NOISE_VOLTAGE].

Both carry complex floats, so give FsoLink --set frontEnd.sampleType=cf32_le. See docs/streams.md.
"""

import os
import sys

from gnuradio import blocks, channels, gr


def main(drive_path: str, received_path: str, noise_voltage: str = "0.1") -> None:
    drive = blocks.file_descriptor_source(gr.sizeof_gr_complex, os.open(drive_path, os.O_RDONLY), False)
    received = blocks.file_descriptor_sink(gr.sizeof_gr_complex, os.open(received_path, os.O_WRONLY))
    channel = channels.channel_model(
        noise_voltage=float(noise_voltage),
        frequency_offset=1e-4,  # cycles a sample
        epsilon=1 + 50e-6,  # the receiver's clock is 50 ppm slow
        taps=[0.5, 0.1 + 0.05j],
        noise_seed=1,
    )
    graph = gr.top_block()
    graph.connect(drive, channel, received)
    graph.run()


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(*sys.argv[1:])
