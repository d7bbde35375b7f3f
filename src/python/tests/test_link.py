import pickle
import tracemalloc

import numpy as np
import pytest

import fsolink


@pytest.mark.parametrize("name", ["ook-polar", "ofdm-clipped", "eglc", "ppm-polar-mimo", "stecc-hamming"])
def test_every_scheme_hears_its_own_drive(name):
    profile = fsolink.Profile(name)
    heard = fsolink.receive(profile, fsolink.transmit(profile, frames=20))

    assert heard.report["framesReceived"] == 20
    assert heard.frames.tolist() == heard.symbol_frames.tolist() == list(range(20))
    assert heard.received.all()
    assert np.isfinite(heard.symbols).all()


def test_bytes_arrive_through_an_inverted_noisy_channel_at_another_rate():
    data = np.random.default_rng(1).bytes(3000)
    drive = fsolink.transmit("ook-polar", data=data)[0]
    trace = 0.3 - 0.1 * np.repeat(drive, 3) + np.random.default_rng(2).normal(0, 0.03, 3 * drive.size)
    heard = fsolink.receive("ook-polar", trace, sample_rate=15e6)

    assert heard.data == data
    assert heard.report["file"]["verified"]


def test_symbols_and_llrs_are_what_the_noise_makes_them():
    profile = fsolink.Profile("ook-polar", {"code.k": 256})
    drive = fsolink.transmit(profile, frames=50)
    heard = fsolink.receive(profile, drive + np.random.default_rng(1).normal(0, 0.2, drive.shape))
    code = fsolink.Code(profile)
    bits = code.decode(heard.llrs)

    # The drive swings 0.8 each way, and a symbol is two samples.
    assert np.abs(heard.symbols).mean() == pytest.approx(1, abs=0.02)
    assert np.abs(heard.symbols).std() == pytest.approx(0.2 / 0.8 / np.sqrt(2), rel=0.1)
    assert (code.n, code.k) == (1024, 256)
    assert np.array_equal(np.packbits(bits, axis=1, bitorder="little")[:, :28], heard.payloads)


def test_ofdm_symbols_lie_on_the_constellation():
    symbols = fsolink.receive("ofdm-biased", fsolink.transmit("ofdm-biased", frames=5)).symbols

    assert np.abs(np.abs(symbols.real) - np.sqrt(0.5)).mean() < 0.03
    assert np.abs(np.abs(symbols.imag) - np.sqrt(0.5)).mean() < 0.03


def test_a_stream_in_chunks_gives_what_the_whole_does():
    data = bytes(range(256)) * 10
    drive = fsolink.transmit("eglc", data=data)
    whole = fsolink.receive("eglc", drive)
    receiver = fsolink.Receiver("eglc")
    parts = [receiver.push(chunk) for chunk in np.array_split(drive, 37, axis=1)] + [receiver.finish()]

    assert b"".join(part.data for part in parts) == data
    assert np.array_equal(np.concatenate([part.llrs for part in parts if part.llrs.size]), whole.llrs)
    assert parts[-1].report["framesReceived"] == whole.report["framesReceived"]
    with pytest.raises(ValueError, match="finished"):
        receiver.push(drive)


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex128])
def test_large_samples_are_read_where_they_lie(dtype):
    samples = np.zeros((2, 2_000_000), dtype)[:, ::-2]
    tracemalloc.start()
    fsolink.receive("eglc", samples)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    assert peak_bytes < samples.nbytes / 10


def test_a_recorded_run_reads_back_with_its_profile(tmp_path):
    profile = fsolink.Profile("ook-polar", {"code": {"k": np.int64(128)}, "channel.snrDb": "15dB"})
    report = fsolink.run(profile, frames=200, seed=1, record=tmp_path / "air")
    capture = fsolink.read(tmp_path / "air.sigmf-meta")

    assert capture.profile["code.k"] == 128
    assert fsolink.receive(capture.profile, capture).report["framesReceived"] == report["framesReceived"] > 190
    assert pickle.loads(pickle.dumps(profile)).settings == profile.settings
    with pytest.raises(OSError, match="exists"):
        fsolink.run(profile, frames=1, record=tmp_path / "air")
