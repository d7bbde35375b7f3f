using System.Globalization;
using System.IO.Ports;
using System.Text;

namespace FsoLink.Hardware.Lasers;

/// <summary>
/// A serial port that speaks in commands and replies, 8N1 with no flow control. A port that vanishes throws almost any
/// exception, so all become <see cref="HardwareException"/>.
/// </summary>
[Experimental("FsoLinkInternal")]
public sealed class SerialLine : IDisposable
{
    private const int LongestReply = 512;

    private readonly LaserConnection _connection;
    private readonly PortClaim? _claim;
    private readonly SerialPort _port;
    private readonly StringBuilder _received = new();
    private readonly byte[] _bytes = new byte[LongestReply];

    internal SerialLine(LaserConnection connection)
    {
        _connection = connection;
        _claim = PortClaim.Open(connection.Port);
        if (_claim?.TryLock(connection.ClaimTimeout) == false && !connection.OverridesClaim)
        {
            _claim.Dispose();
            throw new HardwareException(
                $"Cannot open {connection.Name}: another program is using it. 'fsolink laser off' still works."
            );
        }

        // Opening raises DTR, which none of these drivers heeds. It is not set here, as a pseudo-terminal refuses that.
        _port = new SerialPort(connection.Port, connection.BaudRate)
        {
            ReadTimeout = 20,
            WriteTimeout = (int)connection.ReplyTimeout.TotalMilliseconds,
        };
        try
        {
            _port.Open();
            _claim?.LiftExclusiveMark();
        }
        catch (Exception error)
        {
            _port.Dispose();
            _claim?.Dispose();

            // A missing port is reported as denied access.
            bool isMissing = !OperatingSystem.IsWindows() && !File.Exists(connection.Port);
            string cause = (error.InnerException ?? error).Message.TrimEnd('.');
            string reason = isMissing
                ? "there is no such port. Check the cable and laser.port"
                : $"{cause}. It may be in use, or need the dialout group";
            throw new HardwareException($"Cannot open {connection.Name}: {reason}.", error);
        }
    }

    internal static string Milliamps(double amps) => (amps * 1000).ToString("0.###", CultureInfo.InvariantCulture);

    internal static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : null;

    internal static int? Hexadecimal(string text) =>
        int.TryParse(text, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out int value) ? value : null;

    internal void Send(string command) =>
        Guarded(() =>
        {
            _port.Write(command + "\r");
            return 0;
        });

    /// <summary>Forgets what has come so far, such as a fragment that a timeout left behind.</summary>
    internal void Discard() =>
        Guarded(() =>
        {
            _port.DiscardInBuffer();
            return _received.Clear();
        });

    /// <summary>
    /// Sends a command, and gives each piece of the reply that ends in <paramref name="ending"/> to <paramref
    /// name="parse"/> until it returns a value. After silence or nonsense it asks once more, and then fails.
    /// </summary>
    internal T Ask<T>(string command, string ending, Func<string, T?> parse)
        where T : struct =>
        TryAsk(command, ending, parse, out _)
        ?? TryAsk(command, ending, parse, out string heard)
        ?? throw new HardwareException(
            heard.Length == 0
                ? $"No reply to {command} from {_connection.Name}. Check its power, its cable and laser.baudRate."
                : $"Nonsense from {_connection.Name}: "
                    + $"it answered {command} with '{heard[..Math.Min(heard.Length, 40)]}'. "
                    + "Check laser.driver and laser.baudRate."
        );

    internal T? TryAsk<T>(string command, string ending, Func<string, T?> parse, out string heard)
        where T : struct
    {
        Discard();
        Send(command);
        heard = "";
        for (
            long end = Environment.TickCount64 + (long)_connection.ReplyTimeout.TotalMilliseconds;
            Environment.TickCount64 < end && _received.Length < LongestReply;

        )
        {
            Receive();
            for (int at; (at = _received.ToString().IndexOf(ending, StringComparison.Ordinal)) >= 0; )
            {
                string piece = _received.ToString(0, at).Trim();
                _received.Remove(0, at + ending.Length);
                if (parse(piece) is { } value)
                {
                    return value;
                }

                heard = piece.Length > 0 && piece != command ? piece : heard;
            }
        }

        heard = heard.Length > 0 ? heard : _received.ToString().Trim();
        return null;
    }

    /// <summary>
    /// Asks what a model or its firmware may not know, and gives null if it does not. A question that it surely knows
    /// follows at once, so that no timeout is waited for and no late reply is left behind.
    /// </summary>
    internal string? AskIfKnown(string query, Func<string, bool> isAnswer, string sureQuery, Func<string, bool> isSure)
    {
        string? answer = null;
        bool? Take(string reply)
        {
            answer = isAnswer(reply) ? reply : answer;
            return isSure(reply) ? true : null;
        }

        // Twice, in case a reply was garbled.
        for (int attempt = 0; attempt < 2 && answer is null; attempt++)
        {
            TryAsk($"{query}\r{sureQuery}", "\n", Take, out _);
        }

        return answer;
    }

    internal HardwareException Refusal(string command, string reason) =>
        new($"{command} was refused by {_connection.Name}: {reason}.");

    public void Dispose()
    {
        Deadline.TryRun(Close, TimeSpan.FromSeconds(0.5));
        _claim?.Dispose();
    }

    // After a write has timed out, the port's Dispose hangs unless the stream is disposed of first.
    private void Close()
    {
        try
        {
            _port.BaseStream.Dispose();
            _port.Dispose();
        }
        catch (Exception error) when (error is IOException or InvalidOperationException or UnauthorizedAccessException)
        {
            // The port has vanished, so there is nothing left to close.
        }
    }

    // Lines end in LF from here on, whatever the driver sends.
    private void Receive()
    {
        int count = Guarded(() =>
        {
            try
            {
                return _port.Read(_bytes, 0, _bytes.Length);
            }
            catch (TimeoutException)
            {
                return 0;
            }
        });
        _received.Append(Encoding.Latin1.GetString(_bytes, 0, count).Replace('\r', '\n'));
    }

    private T Guarded<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception error)
        {
            throw new HardwareException($"Lost {_connection.Name}: the port has vanished or takes no data.", error);
        }
    }
}
