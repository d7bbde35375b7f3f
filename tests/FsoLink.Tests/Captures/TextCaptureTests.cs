using System.Text;
using System.Text.Json.Nodes;
using FsoLink.Captures.Files;

namespace FsoLink.Tests.Captures;

/// <summary>Each layout holds 0.5, -0.25, 0.125 and 1 V in its first channel.</summary>
public sealed class TextCaptureTests : IDisposable
{
    private const string Rows = "0,0.5\n1e-6,-0.25\n2e-6,0.125\n3e-6,1\n";

    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData(
        "Model,MSO54\n\nHorizontal Units,s\nSample Interval,1.00000000e-06\nRecord "
            + "Length,1000\n\nANALOG_Thumbnail\n\nTIME,CH1\n"
            + Rows,
        1,
        1e6
    )]
    [InlineData(
        "Record Length,4.0e+00,,0.000000,0.5,\nSample "
            + "Interval,1.0e-06,,0.000001,-0.25,\nSource,CH1,,0.000002,0.125,\n,,,0.000003,1,\n",
        1,
        1e6
    )]
    [InlineData(
        "\"Record Length\",4,\"Points\",0,0.5\n\"Sample Interval\",1e-6,s,1e-6,-0.25\n\"\",,,2e-6,0.125\n,,,3e-6,1\n",
        1,
        1e6
    )]
    [InlineData(
        "Source,CH1,,0,0.5,,Source,CH2,,0,7\n,,,1e-6,-0.25,,,,,1e-6,8\n,,,2e-6,0.125,,,,,2e-6,7\n,,,3e-6,1,,,,,3e-6,8\n",
        2,
        1e6
    )]
    [InlineData(
        "x-axis,1,2\nsecond,Volt,Volt\n+0.0E+00,+500.0E-03,\n+1.0E-06,-250.0E-03,1\n+2.0E-06,+125E-03,1\n+3.0E-06,+1E+00,1\n",
        2,
        1e6
    )]
    [InlineData("Time\tChannel A\n(ms)\t(mV)\n\n0,000\t500\n0,001\t-250\n0,002\t125,0\n0,003\t1000\n", 1, 1e6)]
    [InlineData("Zeit;Kanal A\n(\u00B5s);(V)\n\n0,0;0,5\n1,0;-0,25\n2,0;0,125\n3,0;1\n", 1, 1e6)]
    [InlineData("X,CH1,Start,Increment,\nSequence,Volt,-1e-3,1.0e-06,\n7,0.5,\n8,-0.25,\n9,0.125,\n10,1,\n", 1, 1e6)]
    [InlineData("CH1,Start,Increment\nVolt,-1e-3,1e-6\n0.5\n-0.25\n0.125\n1\n", 1, 1e6)]
    [InlineData("CH1(V),CH2(V),Start,Increment\n0.5,3,-1e-3,1e-6\n-0.25,2,,\n0.125,3,,\n1,1,,\n", 2, 1e6)]
    [InlineData("CH1V,t0 =-5.0e-03, tInc = 1.0e-06,\n0.5,,,\n-0.25,,,\n0.125,,,\n1,,,\n", 1, 1e6)]
    [InlineData(
        "Record Length,Analog:14\nSample Interval,CH1:0.000001\nHorizontal Units,us\nSecond,Volt\n" + Rows,
        1,
        1e6
    )]
    [InlineData(
        "LECROYWR,1,Waveform\nSegments,1,SegmentSize,4\nSegment,TrigTime,TimeSinceSegment1\n#1,01-Jan-2024 "
            + "00:00:00,0\nTime,Ampl\n"
            + Rows,
        1,
        1e6
    )]
    [InlineData(
        "#Wavegen Frequency: 5 kHz\n#Sample rate: 1e+06Hz\n#Filter: 20 MHz\n\nChannel 1 (V)\n0.5\n-0.25\n0.125\n1\n",
        1,
        1e6
    )]
    [InlineData("Sample Rate;1,25 MSa/s\nCH1\n0,5\n-0,25\n0,125\n1\n", 1, 1.25e6, "--decimal comma")]
    [InlineData("Sample Rate,1000000\nTime,CH1\n0.000,0.5\n0.001,-0.25\n0.002,0.125\n0.003,1\n", 1, 1e6)]
    [InlineData("Channel 1 (mV)\n500\n-250\n125\n1000\n", 1, 0)]
    [InlineData("Time (us) A [mV]\n0 500\n1 -250\n2 125\n3 1000\n", 1, 1e6)]
    [InlineData("Volt,Volt\n" + Rows, 1, 1e6)]
    [InlineData("nr time ch1\n0  0     0.5\n1  1e-6  -0.25\n2  2e-6  0.125\n3  3e-6  1\n", 1, 1e6)]
    [InlineData("Time (s),CH1\n0,0.5\n1e-6,-\u221E\n2e-6,0.125\n3e-6,1\n4e-6,-0.25\n5e-6,9.9E+37\n", 1, 1e6)]
    [InlineData("0.5,1\n-0.25,2\n0.125,0\n1,0\n", 2, 0)]
    [InlineData("Sample Interval,1e-9\nTime (s),CH1\n" + Rows, 1, 0)]
    [InlineData("Frequency (Hz),CH1\n0.5,0.5\n1.0,-0.25\n1.5,0.125\n2.0,1\n", 1, 0)]
    public void ALayoutIsWorkedOutHoweverItWasSaved(string text, int channels, double rate, string flags = "")
    {
        foreach (
            (string ending, Encoding encoding) in new (string, Encoding)[]
            {
                ("\n", new UTF8Encoding(false)),
                ("\r\n", Encoding.UTF8),
                ("\r", Encoding.Unicode),
            }
        )
        {
            JsonNode read = Tool.Run(
                    $"inspect --json {flags}",
                    _scratch.Write(
                        "t.dat",
                        [
                            .. encoding.GetPreamble(),
                            .. encoding.GetBytes(text.Replace("\n", ending, StringComparison.Ordinal)),
                        ]
                    )
                )
                .Expect(0)
                .Json;
            Assert.DoesNotContain("taken as header", read["notes"]!.ToJsonString(), StringComparison.Ordinal);
            Assert.Equal((channels, rate), ((int)read["channels"]!, (double?)read["sampleRate"] ?? 0));
            Assert.Equal([0.5, -0.25, 0.125, 1], read["head"]![0]!.AsArray().Take(4).Select(value => (double)value!));
        }
    }

    [Theory]
    [InlineData("F6", 3.7e6, 0)]
    [InlineData("E2", 2.5e9, -1e-6)]
    [InlineData("G6", 18.5e6, 0.01)]
    public void RoundedTimesStillGiveTheRate(string format, double rate, double start)
    {
        string text =
            "Time,Ampl\n"
            + string.Concat(
                Enumerable
                    .Range(0, 20_000)
                    .Select(row => $"{(start + row / rate).ToString(format, null)},{row % 7}.5\n")
            );
        Plain.Near(rate, Tool.Run("inspect --json", _scratch.Write("t.csv", text)).Expect(0)["sampleRate"], 1e-4);
    }

    [Theory]
    [InlineData("0,5\n-0,25\n0,125\n", "--decimal")]
    [InlineData("Time,CH1\n0.000,1\n0.001,2\n0.002,1\n0.000,2\n0.001,1\n", "--rate")]
    [InlineData("Time,CH1\n0.0000,1\n0.0010,2\n0.0020,1\n0.0090,2\n0.0100,1\n", "--rate")]
    [InlineData("Time,CH1\n0,0.5\n1,oops\n2,0.5\n3,0.5\n", "line 3")]
    [InlineData("0.5,0.5\n0.1,0.2\n0.3\n0.4,0.1\n", "line 3")]
    [InlineData("Dear colleague,\nthe data follows tomorrow.\n", "no table")]
    public void ADoubtIsNamedWithWhatSettlesIt(string text, string message) =>
        Assert.Contains(
            message,
            Tool.Run("inspect", _scratch.Write("t.csv", text)).Expect(2).Error,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("0,#VALUE!")]
    [InlineData("#N/A,0.5")]
    public void ADamagedFirstRowIsNotDroppedInSilence(string row) =>
        Assert.Contains(
            "Line 2 starts as a row does",
            Tool.Run("inspect", _scratch.Write("t.csv", $"Time (s),CH1\n{row}\n1,0.2\n2,0.7\n3,0.1\n"))
                .Expect(0)
                .Output,
            StringComparison.Ordinal
        );

    [Fact]
    public void WindowsPunctuationIsKeptAndAStrayByteSpoilsNothingElse()
    {
        Assert.Equal(
            "\u201Cf\u00FCr\u201D \u2013 5 \u20AC",
            TextFile.Decode([0x93, 0x66, 0xFC, 0x72, 0x94, 0x20, 0x96, .. " 5 "u8, 0x80])
        );
        Assert.Equal(
            "\u03B2 \u00E9\u00B5 \u00E9",
            TextFile.Decode([0xEF, 0xBB, 0xBF, .. "\u03B2 "u8, 0xE9, 0xB5, 0x20, 0xE9])
        );
        byte[] mixed = [.. "# Caf"u8, 0xE9, .. "\nTime (\u00B5s),CH1\n0,0.5\n1,0.2\n2,0.7\n"u8];
        Assert.Equal(1e6, Tool.Run("inspect --json", _scratch.Write("t.csv", mixed)).Expect(0)["sampleRate"]);
    }

    public void Dispose() => _scratch.Dispose();
}
