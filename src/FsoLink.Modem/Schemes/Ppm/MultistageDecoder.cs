using FsoLink.Coding;
using FsoLink.Coding.Polar;

namespace FsoLink.Modem.Schemes.Ppm;

/// <summary>Successive cancellation through the stages, then perhaps a list from which the CRC picks.</summary>
internal sealed class MultistageDecoder(MultistagePolarCode code, PolarDecoding decoding) : IBlockDecoder
{
    private readonly PpmStages _detector = new(code.Words, code.Length);
    private readonly IBlockDecoder?[] _decoders = Array.ConvertAll(code.Stages, stage => stage.Code?.CreateDecoder());
    private readonly MultistageList? _list = decoding.ListSize > 1 ? new(code, decoding.ListSize) : null;
    private readonly float[] _byWord = new float[code.Length];
    private readonly float[] _byPosition = new float[code.Length];
    private readonly float[] _channelLlrs = new float[code.CodeBits];
    private readonly ulong[] _part = new ulong[PackedBits.Words(code.Length)];
    private readonly ulong[] _coded = new ulong[PackedBits.Words(code.Length)];
    private readonly ulong[] _information = new ulong[PackedBits.Words(code.InformationPositions.Length)];

    public ReadOnlySpan<float> ChannelLlrs => _channelLlrs;

    public void Decode(ReadOnlySpan<float> llrs, Span<ulong> message)
    {
        _detector.Load(llrs);
        CancelSuccessively();
        bool holds = Crc.Strip(code.Check, _information, code.MessageBits);
        PackedBits.Copy(_information, 0, code.MessageBits, message, 0);
        if (_list is null)
        {
            return;
        }

        if (!decoding.Adaptive || code.Check == CrcKind.None)
        {
            TryList(_list, decoding.ListSize, message);
            return;
        }

        for (int size = 1; !holds && size < decoding.ListSize; )
        {
            size = Math.Min(2 * size, decoding.ListSize);
            holds = TryList(_list, size, message);
        }
    }

    private void CancelSuccessively()
    {
        for (int index = 0; index < _decoders.Length; index++)
        {
            PolarStage stage = code.Stages[index];
            _detector.Llrs(_byWord);
            for (int word = 0; word < _byWord.Length; word++)
            {
                _channelLlrs[word * _decoders.Length + index] = _byWord[word];
            }

            Array.Clear(_coded);
            if (stage.Code is { } polar)
            {
                stage.ToPositions(_byWord, _byPosition);
                _decoders[index]!.Decode(_byPosition, _part);
                PackedBits.Copy(_part, 0, polar.MessageBits, _information, stage.FirstBit);
                polar.Encode(_part, _coded);
            }

            stage.ToSigns(_coded, _byWord);
            _detector.Decide(_byWord);
        }
    }

    // Writes the likeliest message whose CRC holds, or failing that the likeliest.
    private bool TryList(MultistageList list, int size, Span<ulong> message)
    {
        int candidates = list.Decode(_detector, size);
        for (int rank = 0; rank < candidates; rank++)
        {
            list.TakeBest(_information);
            bool holds = Crc.Strip(code.Check, _information, code.MessageBits);
            if (holds || rank == 0)
            {
                PackedBits.Copy(_information, 0, code.MessageBits, message, 0);
            }

            if (holds)
            {
                return true;
            }
        }

        return false;
    }
}
