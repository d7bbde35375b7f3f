using System.Formats.Tar;
using System.IO.Compression;
using System.Text.Json.Nodes;
using FsoLink.Captures;
using FsoLink.Captures.Writing;

namespace FsoLink.Tests.Captures;

/// <summary>Files that other programs wrote or must read.</summary>
[Collection(nameof(Heavy))]
public sealed class ForeignFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [SkippableFact]
    public void RealCapturesReadAsExpected() =>
        Assert.All(
            JsonNode.Parse(File.ReadAllText(Repository.SharedData("captures/expected.json")))!.AsArray(),
            expected =>
            {
                JsonNode read = Tool.Run(
                        "inspect --json --head 3",
                        Repository.SharedData($"captures/{expected!["file"]}")
                    )
                    .Expect(0)
                    .Json;
                Assert.Equal(
                    ((int)expected["channels"]!, (long)expected["samples_per_channel"]!),
                    ((int)read["channels"]!, (long)read["samples"]!)
                );
                Plain.Near((double?)expected["sample_rate_hz"] ?? 0, (double?)read["sampleRate"] ?? 0, 1e-6);
                Assert.All(
                    Flat(expected["first_three"]).Zip(Flat(read["head"]), (wanted, got) => (wanted, got)),
                    pair => Plain.Near(pair.wanted, pair.got, 1e-6)
                );
                Assert.Equal(Flat(expected["first_three"]).Count(), Flat(read["head"]).Count());
                Assert.Equal((string?)read["format"] == "sigmf" ? false : null, (bool?)read["checksumMatches"]);
            }
        );

    [SkippableFact]
    [Trait("Category", "Slow")]
    public void WhatNumPyAndSciPyAndHdf5WriteIsRead()
    {
        Python(
            "scipy, h5py",
            """
            import h5py, tarfile, json, hashlib
            x = np.arange(300000).reshape(-1, 2) % 101 - 7
            z = x + 1j * (x + 1)
            np.save('rows.npy', x.astype('>i2')); np.save('columns.npy', np.ascontiguousarray(x.T).astype('f2')); np.save('fortran.npy', np.asfortranarray(x.astype('i8')))
            np.save('z-rows.npy', z); np.save('z-columns.npy', np.ascontiguousarray(z.T).astype('c8'))
            for zipped in (False, True):
                io.savemat(f'rows{zipped}.mat', {'note': 'text', 'x': x.astype('i1'), 's': {'a': [1, 2]}, 'Fs': 2e6}, do_compression=zipped)
                io.savemat(f'z-rows{zipped}.mat', {'x': z, 'dt': 5e-7}, do_compression=zipped); io.savemat(f'z-columns{zipped}.mat', {'x': z.T.astype('c8')}, do_compression=zipped)
            for name, array in (('h5.mat', x.T.astype('f8')), ('z-h5.mat', z.view([('real', 'f8'), ('imag', 'f8')]))):
                with h5py.File(name, 'w', userblock_size=512) as file:
                    file.create_dataset('x', data=array, compression='gzip'); file['fs'] = [[2e6]]
                with open(name, 'r+b') as file: file.write(b'MATLAB 7.3 MAT-file'.ljust(124) + b'\0\2IM')
            wavfile.write('float.wav', 2000000, x.astype('f4'))
            for name, array in (('big-i2', x.astype('>i2')), ('big-f8', x.astype('>f8')), ('z-big', z.astype('>c8'))):
                with h5py.File(name + '.hdf5', 'w') as file:
                    file['x'] = array; file.attrs['fs'] = 2e6; file.attrs.create('gain', 3, dtype='>f8')
            x.astype('>f8').tofile('.d')
            json.dump({'global': {'core:datatype': 'rf64_be', 'core:version': '0.0.2', 'core:num_channels': 2, 'old': 1, 'core:sha512': hashlib.sha512(open('.d', 'rb').read()).hexdigest()}, 'captures': [{}]}, open('.m', 'w'))
            with tarfile.open('a.sigmf', 'w', format=tarfile.PAX_FORMAT) as tar: tar.add('.d', 'r/r.sigmf-data'); tar.add('.m', 'r/r.sigmf-meta')
            """
        );
        string[] names = [.. _scratch.Names.Where(name => name[0] != '.')];
        Assert.Equal(18, names.Length);
        Assert.All(names, name =>
        {
            CaptureInfo capture = CaptureFormats.Describe(_scratch[name]);
            double? rate =
                Path.GetExtension(name) is ".mat" or ".wav" or ".hdf5"
                && !name.StartsWith("z-columns", StringComparison.Ordinal)
                    ? 2e6
                    : null;
            Assert.Equal(
                (2, 150_000, rate, true),
                (capture.Channels, capture.Samples, capture.SampleRate, capture.VerifyChecksum?.Invoke() ?? true)
            );
            Assert.Equal(
                Enumerable
                    .Range(0, 300_000)
                    .SelectMany(i => Enumerable.Range(i % 101 - 7, name[0] == 'z' ? 2 : 1))
                    .Select(value => (float)value),
                ReadAll(capture)
            );
        });
    }

    [SkippableTheory]
    [InlineData("ook-polar")]
    [InlineData("eglc")]
    [InlineData("ofdm-unclipped")]
    [Trait("Category", "Slow")]
    public void WhatWeWriteIsReadBackByThemAndByUs(string profile)
    {
        string kind = profile == "ofdm-unclipped" ? "c" : "r";
        foreach (
            string file in new[]
            {
                "w.sigmf-meta",
                "w.wav",
                "w.csv",
                "w.npy",
                "w.mat",
                $"i.wav --type {kind}i16",
                $"i.mat --type {kind}i16 --range 0:16383",
                "v.csv --range -1V:3V --bare",
            }
        )
        {
            Tool.Run(
                    $"generate {profile} --frames 2 {string.Join(' ', file.Split(' ')[1..])} --out",
                    _scratch[file.Split(' ')[0]]
                )
                .Expect(0);
        }

        Python(
            "scipy",
            """
            import json, hashlib
            meta = json.load(open('w.sigmf-meta'))['global']; rate = meta['core:sample_rate']
            assert meta['core:sha512'] == hashlib.sha512(open('w.sigmf-data', 'rb').read()).hexdigest()
            x = np.fromfile('w.sigmf-data', '<f4')
            def same(y, wanted=x, within=1e-6):
                y = np.ascontiguousarray(y).ravel()
                assert np.abs((y.view(y.real.dtype) if np.iscomplexobj(y) else y) - wanted).max() <= within
            same(np.load('w.npy')); same(io.loadmat('w.mat')['samples'].T); same(wavfile.read('w.wav')[1])
            table = np.loadtxt('w.csv', delimiter=',', skiprows=1); same(table[:, 1:]); same(table[:, 0] * rate, np.arange(len(table)), 1e-3)
            assert rate == io.loadmat('w.mat')['fs'] == wavfile.read('w.wav')[0]
            same(wavfile.read('i.wav')[1], x * 32768, 0.51); same(io.loadmat('i.mat')['samples'].T, (x / 0.8 + 1) * 8191.5, 0.51); same(np.loadtxt('v.csv', delimiter=','), x / 0.4 + 1)
            """
        );
        Assert.All(["w.wav", "w.csv", "w.npy", "w.mat", "i.wav"], name =>
            Assert.Equal(2, Tool.Run($"replay --json --profile {profile}", _scratch[name]).Expect(0)["framesReceived"])
        );
    }

    [Fact]
    public void AnRf64FileAndRawSamplesAreRead()
    {
        Tool.Run("generate --frames 1 --type ru8 --out", _scratch["w.wav"]).Expect(0);
        byte[] wav = File.ReadAllBytes(_scratch["w.wav"]);
        float[] expected = ReadAll(CaptureFormats.Describe(_scratch.Write("w.u8", wav.AsSpan(80))));
        Assert.Equal(0.8, expected.Max(), 0.01);
        Assert.Equal(
            expected,
            ReadAll(
                CaptureFormats.Describe(
                    _scratch.Write(
                        "long",
                        [
                            .. "RF64"u8,
                            .. wav[4..12],
                            .. "ds64"u8,
                            .. wav[16..76],
                            255,
                            255,
                            255,
                            255,
                            .. wav[80..],
                            .. "LIST\0\0\0\0"u8,
                        ]
                    )
                )
            )
        );
        Assert.Equal(
            expected.Length / 4,
            Tool.Run("inspect --json --type cu8 --channels 2", _scratch.Write("w.bin", wav.AsSpan(80))).Expect(0)[
                "samples"
            ]
        );
        Assert.Contains(
            "--type",
            Tool.Run("inspect", _scratch.Write("x.bin", Plain.Bytes(500))).Expect(2).Error,
            StringComparison.Ordinal
        );
    }

    // The samples are a hole in the file, so they take no room.
    [SkippableFact]
    [Trait("Category", "Slow")]
    public void AWavOfOverFourGigabytesIsReadBackByLibsndfileAndByUs()
    {
        string python = ChildProcess.Python("soundfile");
        var info = new CaptureInfo("wav", _scratch["long.wav"], SampleType.Float32(isComplex: false), 2, 1e6)
        {
            Samples = 600_000_000,
        };
        using (FileStream file = File.Create(info.DataPath))
        {
            file.Write(Containers.Header(info));
            file.SetLength(file.Length + info.Samples * info.BytesPerSample);
        }

        Assert.Equal(
            (info.Samples, false),
            CaptureFormats.Describe(info.DataPath) is var read ? (read.Samples, read.IsCutShort) : default
        );
        _scratch.Write(
            "s.py",
            "import soundfile\ni = soundfile.info('long.wav')\nassert (i.format, i.frames, i.channels, "
                + "i.samplerate) == ('RF64', 600000000, 2, 1000000), i"
        );
        ChildProcess.Run(_scratch.Folder, $"{python} s.py").Expect(0);
    }

    [Theory]
    [InlineData("w.wav")]
    [InlineData("w.npy")]
    [InlineData("w.mat")]
    [InlineData("zipped.mat")]
    [InlineData("w.csv")]
    [InlineData("w.sigmf-meta")]
    [InlineData("a.sigmf")]
    [Trait("Category", "Slow")]
    public void ADamagedFileIsReadOrRefusedInBoundedMemory(string name)
    {
        Tool.Run(
                $"generate --frames 1{Tool.Set("code.kind=none code.k=96")} --type cf32 --out",
                _scratch[
                    name[0] == 'w' ? name
                    : name == "a.sigmf" ? "w.sigmf-meta"
                    : "w.mat"
                ]
            )
            .Expect(0);
        byte[] sound = name switch
        {
            "a.sigmf" => Archive("r/r"),
            "zipped.mat" => Zipped(File.ReadAllBytes(_scratch["w.mat"])),
            _ => File.ReadAllBytes(_scratch[name]),
        };
        Assert.NotEmpty(ReadAll(CaptureFormats.Describe(_scratch.Write(name, sound))));
        var random = new Random(1);
        int refused = 0;
        byte[][] lies =
        [
            [255, 255, 255, 255],
            [255, 255, 255, 127],
            [0, 0, 0, 0],
            [.. "7777777777"u8],
            [.. "1e999"u8],
            [.. Enumerable.Repeat((byte)'[', 100)],
            [(byte)random.Next()],
        ];
        for (int trial = 0; trial < 300; trial++)
        {
            byte[] damaged = sound[
                ..(
                    trial % 4 == 0 ? random.Next(1000)
                    : name == "w.csv" ? 3000
                    : sound.Length
                )
            ];
            int at = random.Next(
                Math.Min(damaged.Length, name.Contains("sigmf", StringComparison.Ordinal) ? 1600 : 260)
            );
            byte[] lie = trial % 2 == 0 ? lies[random.Next(lies.Length)] : [(byte)random.Next(256)];
            lie.AsSpan(0, Math.Min(lie.Length, damaged.Length - at)).CopyTo(damaged.AsSpan(at));
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() => ReadAll(CaptureFormats.Describe(_scratch.Write(name, damaged))));
            Assert.True(error is null or InvalidDataException or IOException, $"Trial {trial}: {error}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 32 << 20);
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 5, 299);
    }

    [Theory]
    [InlineData("../r")]
    [InlineData("/tmp/r")]
    public void AnArchiveWhosePathsLeaveItIsRefused(string stem)
    {
        Tool.Run("generate --frames 1 --out", _scratch["w.sigmf-meta"]).Expect(0);
        Assert.Contains(
            "outside",
            Tool.Run("inspect", _scratch.Write("a.sigmf", Archive(stem))).Expect(2).Error,
            StringComparison.Ordinal
        );
    }

    public void Dispose() => _scratch.Dispose();

    private static IEnumerable<double> Flat(JsonNode? node) =>
        node is JsonArray array ? array.SelectMany(Flat) : [(double)node!];

    private static float[] ReadAll(CaptureInfo capture)
    {
        var values = new float[capture.Samples * capture.ValuesPerSample];
        using ISampleSource source = capture.Open();
        Assert.Equal(capture.Samples, source.Fill(values, capture.ValuesPerSample));
        return values;
    }

    // The samples are the second variable.
    private static byte[] Zipped(byte[] mat)
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            zlib.Write(mat.AsSpan(192));
        }

        return [.. mat[..192], 15, 0, 0, 0, .. BitConverter.GetBytes((int)packed.Length), .. packed.ToArray()];
    }

    private byte[] Archive(string stem)
    {
        using var bytes = new MemoryStream();
        using (var tar = new TarWriter(bytes, TarEntryFormat.Pax))
        {
            Array.ForEach([".sigmf-meta", ".sigmf-data"], extension =>
                tar.WriteEntry(_scratch["w" + extension], stem + extension)
            );
        }

        return bytes.ToArray();
    }

    private void Python(string modules, string script) =>
        ChildProcess
            .Run(
                _scratch.Folder,
                $"{ChildProcess.Python(modules)} "
                    + $"{Path.GetFileName(_scratch.Write(".py", "import numpy as np\nfrom scipy import io\nfrom scipy.io import wavfile\n" + script))}"
            )
            .Expect(0);
}
