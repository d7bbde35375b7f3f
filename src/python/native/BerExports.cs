using System.Runtime.InteropServices;
using FsoLink.Captures;
using FsoLink.Experiments.Ber;
using FsoLink.Modem.Patterns;

namespace FsoLink.Native;

/// <summary>The error-rate tester, on the caller's arrays.</summary>
internal static unsafe class BerExports
{
    [UnmanagedCallersOnly(EntryPoint = "fsolink_ber")]
    public static int Run(
        SampleArray* samples,
        float* reference,
        long referenceValues,
        byte* json,
        int* cancel,
        byte** result
    ) => Boundary.Cancellable(cancel, result, stop =>
        {
            var given = new Options(
                json,
                "channel",
                "sampleRate",
                "samplesPerSymbol",
                "levels",
                "mapping",
                "equalizer",
                "training"
            );
            EqualizerKind[] equalizers = [.. Enum.GetValues<EqualizerKind>().Except([EqualizerKind.Custom])];
            var options = new BerOptions
            {
                Channels = samples->Layout.Channels,
                IsComplex = samples->Layout.IsComplex,
                Channel = given.Small("channel") ?? 0,
                SampleRate = given.Number("sampleRate"),
                SamplesPerSymbol = given.Number("samplesPerSymbol"),
                Levels = given.Small("levels"),
                Mapping = given.Choice("mapping", Enum.GetValues<SymbolMapping>()),
                Equalizer = given.Choice("equalizer", equalizers) ?? EqualizerKind.Auto,
                TrainingSymbols = given.Small("training"),
                Reference = reference is null
                    ? null
                    : Reference.Of(new Span<float>(reference, Boundary.Length(referenceValues))),
            };
            using ISampleSource source = samples->Open();
            return BerTester.Run(source, options, stop).ToJsonObject();
        });
}
