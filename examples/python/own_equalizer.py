"""Your own equaliser before FsoLink's decoder. Draws own_equalizer.png."""

import matplotlib.pyplot as plt
import numpy as np

import fsolink

ECHOES = [1, 0.6, 0.25]
TAPS = 15
TRAINING = 2000

code = fsolink.Code("ook-polar")
random = np.random.default_rng(1)
bits = random.integers(0, 2, (300, code.k))
sent = 1 - 2.0 * code.encode(bits).ravel()
received = np.convolve(sent, ECHOES)[: sent.size] + random.normal(0, 0.42, sent.size)

# Least squares on the first symbols. Put your own idea here.
windows = np.lib.stride_tricks.sliding_window_view(np.pad(received, TAPS // 2), TAPS)
equalized = windows @ np.linalg.lstsq(windows[:TRAINING], sent[:TRAINING], rcond=None)[0]

figure, axes = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
for panel, name, symbols in zip(axes, ["As received", "Equalised"], [received, equalized]):
    gain = np.mean(symbols[:TRAINING] * sent[:TRAINING])
    noise_variance = np.var(symbols[:TRAINING] - gain * sent[:TRAINING])
    llrs = (2 * gain * symbols / noise_variance).reshape(-1, code.n)
    failed = np.any(code.decode(llrs) != bits, axis=1).sum()
    print(f"{name}: {failed} of {len(bits)} words fail")
    panel.hist(symbols, bins=100)
    panel.set(title=f"{name}: {failed} of {len(bits)} words fail", xlabel="Symbol", ylabel="Count")
figure.savefig("own_equalizer.png")
