"""A coded error curve in turbulence, beside the uncoded one. Draws coded_curve.png."""

import matplotlib.pyplot as plt
import numpy as np

import fsolink

air = fsolink.Profile("ook-polar", {"channel.rytovVariance": 1, "channel.memory": "independent"})
curves = {
    "No code": (air.replace({"code.kind": "none"}), np.arange(0, 21, 2.0)),
    "Polar, SC": (air, np.arange(3, 7.6, 0.5)),
    "Polar, list of 8": (air.replace({"code.list": 8, "code.crc": "crc16"}), np.arange(3, 6.1, 0.5)),
}

figure, panel = plt.subplots(layout="constrained")
for name, (profile, snrs) in curves.items():
    points = [point for point in fsolink.sweep(profile, snrs, max_frames=20_000)["points"] if point["bitErrors"]]
    panel.semilogy([point["snrDb"] for point in points], [point["ber"] for point in points], "o-", label=name)
panel.set(xlabel="SNR (dB)", ylabel="Bit error rate", title="Gamma-gamma fading, Rytov variance 1")
panel.grid()
panel.legend()
figure.savefig("coded_curve.png")
