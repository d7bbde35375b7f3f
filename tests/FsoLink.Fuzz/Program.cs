using FsoLink.Captures;
using FsoLink.Fuzz;
using SharpFuzz;

// "seeds DIR" writes the seeds. "fuzz DIR" runs under afl-fuzz, with DIR for its files. "read FILE..." repeats
// findings. "frame-seeds DIR" and "fuzz-frames" do the same for what a two-way link hears.
if (args is ["seeds", var seeds])
{
    short[] codes = [.. Enumerable.Range(0, 80).Select(i => (short)(i * 37 % 23 - 9))];
    (string, byte[])[] others =
    [
        ("a.npy", SeedFiles.Npy("<i2", 4, new byte[8])),
        (
            "a.json",
            [.. """{"global":{"core:datatype":"ri8","core:dataset":"input"},"captures":[{"core:sample_start":1}]}"""u8]
        ),
    ];
    foreach ((string name, byte[] bytes) in SeedFiles.Binary(codes).Concat(SeedFiles.Text(codes)).Concat(others))
    {
        File.WriteAllBytes(Path.Combine(seeds, name), bytes);
    }
}
else if (args is ["frame-seeds", var frameSeeds])
{
    File.WriteAllBytes(Path.Combine(frameSeeds, "frames"), [.. HostileFrames.Seed, .. HostileFrames.Seed]);
}
else if (args is ["fuzz-frames"])
{
    Fuzzer.OutOfProcess.Run(input =>
    {
        using var bytes = new MemoryStream();
        input.CopyTo(bytes);
        HostileFrames.Play(bytes.ToArray());
    });
}
else if (args is ["fuzz", var folder])
{
    string path = Path.Combine(folder, "input");
    Fuzzer.OutOfProcess.Run(input =>
    {
        using (FileStream file = File.Create(path))
        {
            input.CopyTo(file);
        }

        ReadOrRefuse(path);
    });
}
else
{
    Array.ForEach(args[1..], ReadOrRefuse);
}

static void ReadOrRefuse(string path)
{
    try
    {
        using var reader = CaptureReader.Open(path);
        reader.ReadToEnd();
    }
    catch (Exception error) when (error is InvalidDataException or IOException)
    {
        // These are the refusals that exit with 2. Anything else is a finding.
    }
}
