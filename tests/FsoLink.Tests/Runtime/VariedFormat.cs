using System.Buffers.Binary;
using System.IO.Hashing;
using System.Numerics.Tensors;
using FsoLink.Dsp;
using FsoLink.Modem;
using FsoLink.Modem.Formats;

namespace FsoLink.Tests.Runtime;

/// <summary>
/// A format that shares nothing with version 1. A sample is a bit. A marker and a header come first; the header says
/// how long the payload is, and whether its bits are sent once or three times. A CRC-32 of the payload ends the frame.
/// </summary>
internal sealed class VariedFormat : IAirFormat
{
    private const ulong Marker = 0x1ACFFC1D_5A3C96E1;
    private const int MarkerBytes = 8;
    private const int HeaderBytes = 8;
    private const int HeadSamples = 8 * (MarkerBytes + HeaderBytes);
    private const int CrcBytes = 4;
    private const int MostBytes = 3000;
    private const int MostValues = 3 * 8 * (MostBytes + CrcBytes);

    private static readonly int[] Rooms = [8, 200, 31, 9, MostBytes, 64, 500];

    public SampleLayout DriveLayout => SampleLayout.SingleReal;

    public int Apertures => 1;

    public double HighestCyclesPerSample => 0.5;

    public AirTiming Timing { get; } = new(9000, HeadSamples + MostValues, LeadInSamples: 0, HeadSamples + MostValues);

    public FrameSizes Sizes { get; } = new(545, MostBytes, MostValues);

    public static int RoomOf(long number) => Rooms[number % Rooms.Length];

    /// <summary>The time of a frame whose payload takes all of its room.</summary>
    public static int SamplesOf(long number) => HeadSamples + CopiesOf(number) * 8 * (RoomOf(number) + CrcBytes);

    public IAirTransmitter CreateTransmitter(IPayloadSource source, long extraTailSamples) => new Transmitter(source);

    public IAirReceiver CreateReceiver(SampleLayout received, ISoftFrameSink sink) => new Receiver(this, sink);

    public IFrameDecoder CreateDecoder(int mostSoftValues) => new Decoder();

    private static int CopiesOf(long number) => number % 2 == 0 ? 1 : 3;

    private static byte[] ToBytes(ReadOnlySpan<float> samples, int copies)
    {
        var bytes = new byte[samples.Length / copies / 8];
        for (int bit = 0; bit < 8 * bytes.Length; bit++)
        {
            bytes[bit / 8] |= (byte)(TensorPrimitives.Sum(samples.Slice(bit * copies, copies)) > 0 ? 1 << bit % 8 : 0);
        }

        return bytes;
    }

    private sealed class Transmitter(IPayloadSource source) : IAirTransmitter
    {
        private readonly Queue<float> _samples = [];
        private readonly List<long> _frameEnds = [];

        public double Level { get; set; } = 1;

        public long PayloadFrames => _frameEnds.Count;

        public bool PayloadEnded { get; private set; }

        public long PayloadFramesWithin(double samples) => _frameEnds.Count(end => end <= samples);

        public bool Read(SampleBlock block, int samples)
        {
            for (block.Length = 0; block.Length < samples && (_samples.Count > 0 || TryMakeFrame()); block.Length++)
            {
                block.Plane(0)[block.Length] = _samples.Dequeue() * (float)Level;
            }

            return block.Length > 0;
        }

        private bool TryMakeFrame()
        {
            int number = _frameEnds.Count;
            var room = new byte[RoomOf(number)];
            if (PayloadEnded || source.Next(number, room) is not { } payload)
            {
                PayloadEnded = true;
                return false;
            }

            byte[] bytes = room[..payload.Bytes];
            Send(BitConverter.GetBytes(Marker), copies: 1);
            Send([.. BitConverter.GetBytes(number), .. BitConverter.GetBytes((short)bytes.Length)], copies: 1);
            Send([(byte)payload.Kind, (byte)CopiesOf(number)], copies: 1);
            Send([.. bytes, .. Crc32.Hash(bytes)], CopiesOf(number));
            _frameEnds.Add(_frameEnds.LastOrDefault() + _samples.Count);
            return true;
        }

        private void Send(byte[] bytes, int copies)
        {
            for (int sample = 0; sample < 8 * bytes.Length * copies; sample++)
            {
                int bit = sample / copies;
                _samples.Enqueue(2 * (bytes[bit / 8] >> bit % 8 & 1) - 1);
            }
        }
    }

    private sealed class Receiver(VariedFormat format, ISoftFrameSink sink) : IAirReceiver
    {
        private readonly List<float> _held = [];
        private ulong _lastBits;
        private bool _isInFrame;
        private FrameSlot? _slot;
        private long _nextNumber;
        private long _lastEndSample;

        public SignalStatus Status { get; } = new();

        public bool SawEnd => false;

        public long FramesRepeated => 0;

        public void Push(SampleBlock block)
        {
            foreach (float sample in block.Real(0))
            {
                Status.Samples++;
                if (_isInFrame)
                {
                    Hold(sample);
                    continue;
                }

                _lastBits = _lastBits >> 1 | (sample > 0 ? 1UL << 63 : 0);
                _isInFrame = _lastBits == Marker;
            }
        }

        public void Finish() => sink.Flush();

        private void Hold(float sample)
        {
            _held.Add(sample);
            if (_slot is null && _held.Count == 8 * HeaderBytes)
            {
                _slot = ReadHeader(ToBytes([.. _held], copies: 1));
                _held.Clear();
            }
            else if (_slot is { } slot && _held.Count == slot.Samples - HeadSamples)
            {
                Deliver(slot with { EndSample = Status.Samples });
                _held.Clear();
                _slot = null;
                _isInFrame = false;
                _lastBits = 0;
            }
        }

        private static FrameSlot ReadHeader(byte[] header)
        {
            int bytes = BinaryPrimitives.ReadInt16LittleEndian(header.AsSpan(4));
            return new FrameSlot
            {
                Number = BinaryPrimitives.ReadInt32LittleEndian(header),
                PayloadBytes = bytes,
                Mode = BinaryPrimitives.ReadInt16LittleEndian(header.AsSpan(6)),
                Samples = HeadSamples + header[7] * 8 * (bytes + CrcBytes),
                IsTest = header[6] == (byte)PayloadKind.Test,
            };
        }

        private void Deliver(FrameSlot slot)
        {
            long missed = slot.Number - _nextNumber;
            if (missed > 0)
            {
                var first = new FrameSlot
                {
                    Number = _nextNumber,
                    PayloadBytes = format.Sizes.TypicalPayloadBytes,
                    Samples = (int)((slot.EndSample - slot.Samples - _lastEndSample) / missed),
                };
                sink.OnLost(first, missed);
            }

            sink.OnFrame(slot, [.. _held]);
            _nextNumber = slot.Number + 1;
            _lastEndSample = slot.EndSample;
        }
    }

    private sealed class Decoder : IFrameDecoder
    {
        public int FramesPerBatch => 4;

        public void Decode(SoftFrames frames)
        {
            for (int frame = 0; frame < frames.Count; frame++)
            {
                FrameSlot slot = frames.Slot(frame);
                byte[] body = ToBytes(frames.SoftValues(frame), copies: slot.Mode >> 8);
                byte[] payload = body[..^CrcBytes];
                payload.CopyTo(frames.Payload(frame));

                var expected = new byte[payload.Length];
                TestPayload.Fill(slot.Number, expected);
                frames.Verdict(frame) = new FrameVerdict(
                    Crc32.Hash(payload).SequenceEqual(body.AsSpan(^CrcBytes)) ? (PayloadKind)(slot.Mode & 0xFF) : null,
                    slot.IsTest ? (int)TensorPrimitives.HammingBitDistance<byte>(expected, payload) : 0,
                    ChannelBits: 0,
                    ChannelBitErrors: 0
                );
            }
        }
    }
}
