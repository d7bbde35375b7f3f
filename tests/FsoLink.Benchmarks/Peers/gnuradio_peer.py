"""Times GNU Radio's OFDM receiver and polar decoders. Prints its version, then payload bits per CPU second for each."""

import sys
import time

import numpy as np
from gnuradio import blocks, digital, fec, gr

RANDOM = np.random.default_rng(1)


def run(*chain: gr.basic_block) -> float:
    """Connects the blocks, runs them until the sink gets no more, and returns the CPU seconds of all their threads."""
    graph = gr.top_block()
    graph.connect(*chain)
    start, delivered = time.process_time(), -1
    graph.start()

    # A graph with a loop of messages, as the OFDM receiver has, never ends by itself.
    while delivered != (now := chain[-1].nitems_read(0)):
        delivered = now
        time.sleep(0.5)
    seconds = time.process_time() - start
    graph.stop()
    graph.wait()
    return seconds


def require(is_sound: bool, what: str) -> None:
    if not is_sound:
        sys.exit(f"GNU Radio's {what} did not decode, so the comparison would be unfair.")


def ofdm(frames: int = 3000, frame_bytes: int = 512) -> float:
    """64 subcarriers of QPSK with a prefix of 16, and a CRC-32, at an SNR of 30 dB.

    Frames of 1024 bytes overflow its buffers.
    """
    sent, received = blocks.vector_sink_c(), blocks.vector_sink_b()
    run(
        blocks.vector_source_b(RANDOM.integers(0, 256, frames * frame_bytes).tolist()),
        blocks.stream_to_tagged_stream(1, 1, frame_bytes, "packet_length"),
        digital.ofdm_tx(bps_payload=2),
        sent,
    )
    samples = np.pad(np.array(sent.data(), complex), 4000)
    noise = RANDOM.normal(size=samples.size) + 1j * RANDOM.normal(size=samples.size)
    samples += noise * samples.std() * 10 ** (-30 / 20) / np.sqrt(2)
    seconds = run(blocks.vector_source_c(samples.astype(np.complex64)), digital.ofdm_rx(bps_payload=2), received)
    require(len(received.data()) >= 0.95 * frames * frame_bytes, "OFDM receiver")
    return 8 * len(received.data()) / seconds


def polar(frozen: list[int], list_size: int, frames: int) -> float:
    """BPSK at an Eb/N0 of 2.5 dB."""
    code = (1024, 512, frozen, [0] * len(frozen))
    message, coded, decoded = RANDOM.integers(0, 2, 512 * frames), blocks.vector_sink_b(), blocks.vector_sink_b()
    encoder = fec.polar_encoder.make(*code)
    decoder = fec.polar_decoder_sc.make(*code) if list_size == 1 else fec.polar_decoder_sc_list.make(list_size, *code)
    run(blocks.vector_source_b(message.tolist()), fec.encoder(encoder, 1, 1), coded)
    variance = 10 ** (-2.5 / 10)
    soft = 2 * (2.0 * np.array(coded.data()) - 1 + RANDOM.normal(size=1024 * frames) * np.sqrt(variance)) / variance
    seconds = run(blocks.vector_source_f(soft.astype(np.float32)), fec.decoder(decoder, 4, 1), decoded)
    bits = np.array(decoded.data())
    require(bits.size > 0.95 * message.size and np.mean(bits != message[: bits.size]) < 0.02, "polar decoder")
    return bits.size / seconds


if __name__ == "__main__":
    positions = [int(position) for position in sys.argv[1].split(",")]
    print(gr.version(), ofdm(), polar(positions, 1, 10_000), polar(positions, 8, 500))
