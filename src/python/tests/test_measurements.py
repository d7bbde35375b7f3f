import h5py
import numpy as np
import pytest
import scipy.io
import scipy.signal
import scipy.stats

import fsolink


@pytest.mark.parametrize("kind", ["polar", "ldpc", "turbo", "convolutional"])
def test_each_code_corrects_errors(kind):
    code = fsolink.Code(fsolink.Profile("ook-polar", {"code.kind": kind}))
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, (70, code.k))
    codewords = code.encode(bits)
    llrs = 2 * (1 - 2.0 * codewords + random.normal(0, 0.4, codewords.shape)) / 0.4**2

    assert ((llrs < 0) != codewords).sum() > 100
    assert np.array_equal(code.decode(llrs), bits)
    assert np.array_equal(code.decode(llrs[3]), bits[3])


def test_a_sweep_agrees_with_the_closed_form():
    profile = fsolink.Profile("bpsk-awgn", {"code.kind": "none"})
    points = fsolink.sweep(profile, np.array([0.0, 5.0]), errors=500)["points"]

    expected = scipy.stats.norm.sf(10 ** (np.array([0, 5]) / 20))
    assert [point["ber"] for point in points] == pytest.approx(expected, rel=0.05)


def test_fades_have_their_law_and_follow_the_seed():
    settings = {"channel.fading": "lognormal", "channel.rytovVariance": 0.3, "channel.coherenceTime": "2us"}
    profile = fsolink.Profile("ook-polar", settings)
    gains = fsolink.fading(profile, 1_000_000, seed=1)

    assert gains.mean() == pytest.approx(1, abs=0.01)
    assert np.log(gains).var() == pytest.approx(0.3, rel=0.03)
    assert np.array_equal(gains[:1000], fsolink.fading(profile, 1000, seed=1))


def test_ber_counts_the_errors_that_were_put_in():
    sent = np.tile(scipy.signal.max_len_seq(7)[0], 400)
    wrong = sent.copy()
    wrong[30_000::1000] ^= 1
    samples = np.repeat(wrong, 4) + np.random.default_rng(1).normal(0, 0.05, 4 * sent.size)

    assert fsolink.ber(samples, reference=sent[:127])["bitErrors"] == 21
    assert fsolink.ber(np.random.default_rng(2).normal(size=20_000))["pattern"] is None


def test_files_that_other_programs_wrote_are_read(tmp_path):
    values = np.sin(np.arange(1000) / 7)
    np.save(tmp_path / "a.npy", values)
    np.savetxt(tmp_path / "a.csv", np.c_[np.arange(1000) / 1e6, values], delimiter=",", header="Time (s),CH1")
    scipy.io.savemat(tmp_path / "a.mat", {"trace": values}, do_compression=True)
    with h5py.File(tmp_path / "b.mat", "w", userblock_size=512) as file:
        file.create_dataset("trace", data=values[None], compression="gzip").attrs["MATLAB_class"] = np.bytes_("double")
    with open(tmp_path / "b.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")

    for name in ["a.npy", "a.csv", "a.mat", "b.mat"]:
        assert fsolink.read(tmp_path / name).samples == pytest.approx(values[None], abs=1e-6), name
    assert fsolink.read(tmp_path / "a.csv").sample_rate == pytest.approx(1e6)
