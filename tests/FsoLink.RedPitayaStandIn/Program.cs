using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Numerics;
using System.Runtime.InteropServices;

// Speaks the Red Pitaya transceiver's protocol on 127.0.0.1:1001, and sends back what is transmitted with a gain, a
// phase, a frequency offset, a DC spike and noise. It shares no code with the product. It prints each control word.
// Arguments: "die SECONDS" or "stall SECONDS", counted from the first samples transmitted, or "late SECONDS" to start
// streaming.
const int BlockSamples = 2048;
const double Gain = 0.4;
const double OffsetHertz = 1234.5;
const double NoiseSigma = 0.02;
const int ReceiveSamplesRole = 1;
const int TransmitSamplesRole = 3;
double[] rates = [20e3, 50e3, 100e3, 250e3, 500e3, 1250e3];
double rate = 100e3;
double faultSeconds = args is ["die" or "stall", var after]
    ? double.Parse(after, CultureInfo.InvariantCulture)
    : double.PositiveInfinity;
var streams = new NetworkStream?[4];

using var listener = new TcpListener(IPAddress.Loopback, 1001);
listener.Start();
Console.WriteLine("listening");
new Thread(Loop) { IsBackground = true }.Start();
while (true)
{
    var stream = new NetworkStream(listener.AcceptSocket(), ownsSocket: true);
    var reader = new BinaryReader(stream);
    uint role = reader.ReadUInt32();
    if (role == ReceiveSamplesRole && args is ["late", var delay])
    {
        Thread.Sleep(TimeSpan.FromSeconds(double.Parse(delay, CultureInfo.InvariantCulture)));
    }

    Volatile.Write(ref streams[role], stream);
    if (role is not (ReceiveSamplesRole or TransmitSamplesRole))
    {
        new Thread(() => Control(reader, role)) { IsBackground = true }.Start();
    }
}

void Control(BinaryReader reader, uint role)
{
    try
    {
        while (true)
        {
            uint word = reader.ReadUInt32();
            uint value = word & 0x0FFFFFFF;
            rate = word >> 28 == 1 ? rates[value] : rate;
            Console.WriteLine($"role {role} opcode {word >> 28} value {value}");
        }
    }
    catch (IOException)
    {
        // The host has hung up.
    }
}

// While a transmitter is connected it is waited for, so that a busy test machine causes no underflow.
void Loop()
{
    var bytes = new byte[8 * BlockSamples];
    var random = new Random(1);
    var clock = Stopwatch.StartNew();
    double dueSeconds = 0;
    double sentSeconds = 0;
    for (long sample = 0; sentSeconds < faultSeconds; sample += BlockSamples)
    {
        dueSeconds = Math.Max(dueSeconds + BlockSamples / rate, clock.Elapsed.TotalSeconds - 0.1);
        Thread.Sleep(TimeSpan.FromSeconds(Math.Max(0, dueSeconds - clock.Elapsed.TotalSeconds)));
        Array.Clear(bytes);
        sentSeconds += Use(TransmitSamplesRole, stream => stream.ReadExactly(bytes)) ? BlockSamples / rate : 0;
        Span<Vector2> samples = MemoryMarshal.Cast<byte, Vector2>(bytes.AsSpan());
        for (int i = 0; i < samples.Length; i++)
        {
            Complex value =
                new Complex(samples[i].X, samples[i].Y)
                    * Complex.FromPolarCoordinates(Gain, 1.3 + 2 * Math.PI * OffsetHertz * (sample + i) / rate)
                + new Complex(0.05, -0.03)
                + Complex.FromPolarCoordinates(
                    NoiseSigma * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())),
                    2 * Math.PI * random.NextDouble()
                );
            samples[i] = new Vector2((float)value.Real, (float)value.Imaginary);
        }

        Use(ReceiveSamplesRole, stream => stream.Write(bytes));
    }

    if (args[0] == "die")
    {
        Environment.Exit(0);
    }
}

bool Use(int role, Action<NetworkStream> transfer)
{
    if (Volatile.Read(ref streams[role]) is not { } stream)
    {
        return false;
    }

    try
    {
        transfer(stream);
        return true;
    }
    catch (IOException)
    {
        Interlocked.CompareExchange(ref streams[role], null, stream);
        stream.Dispose();
        return false;
    }
}
