// Bytes to samples, through a channel and a file of your own, and back, with a look at the LLRs on the way.
using System.Text;
using FsoLink.Captures;
using FsoLink.Runtime;

LinkProfile profile = LinkProfile.Load("ook-polar");
using var message = new MemoryStream(Encoding.UTF8.GetBytes("Hello, light."));
using var transmitter = new LinkTransmitter(profile, message);
float[] drive = transmitter.ReadToEnd();

// Inverted, offset and noisy, as a scope might save it.
var random = new Random(1);
string path = Path.Combine(Directory.CreateTempSubdirectory().FullName, "trace.npy");
using (var writer = new CaptureWriter(path, transmitter.SampleRate))
{
    writer.Write([.. drive.Select(sample => 0.2f - 0.1f * sample + 0.2f * random.NextSingle())]);
    writer.Commit();
}

using var received = new MemoryStream();
float weakestLlr = float.PositiveInfinity;
var options = new ReceiverOptions
{
    Output = received,
    OnLlrs = (_, llrs) => weakestLlr = Math.Min(weakestLlr, llrs.ToArray().Min(Math.Abs)),
};
var receiver = new LinkReceiver(profile, options);
using (CaptureReader reader = CaptureReader.Open(path))
{
    var piece = new float[4096];
    while (reader.Read(piece) is > 0 and var samples)
    {
        receiver.Push(piece.AsSpan(0, samples));
    }
}

Directory.Delete(Path.GetDirectoryName(path)!, recursive: true);
LinkReport report = receiver.Finish();
Console.WriteLine($"'{Encoding.UTF8.GetString(received.ToArray())}' at {report.SnrDb:0.0} dB");
Console.WriteLine($"The weakest LLR was {weakestLlr:0.00}.");
return report.DataVerified == true ? 0 : 1;
