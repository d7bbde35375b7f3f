namespace FsoLink.Modem.Formats.Hpe;

/// <summary>
/// The latest stretch of a stream, in one span. It grows to what its owner keeps, and then allocates no more.
/// </summary>
internal sealed class Backlog<T>
{
    private T[] _values = [];
    private int _first;

    public int Count { get; private set; }

    public Span<T> Values => _values.AsSpan(_first, Count);

    /// <summary>Adds room at the end, for the caller to fill.</summary>
    public Span<T> Extend(int count)
    {
        int needed = Count + count;
        if (_first + needed > _values.Length)
        {
            // Spare room keeps the moves rare.
            T[] room = needed > _values.Length / 4 * 3 ? new T[needed + needed / 2] : _values;
            Values.CopyTo(room);
            _values = room;
            _first = 0;
        }

        Count = needed;
        return Values[^count..];
    }

    public void Discard(int count)
    {
        _first += count;
        Count -= count;
    }
}
