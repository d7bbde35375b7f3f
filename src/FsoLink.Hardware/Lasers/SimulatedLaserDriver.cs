namespace FsoLink.Hardware.Lasers;

/// <summary>A driver in memory, for rehearsing a bench. It biases the simulated bench's laser.</summary>
internal sealed class SimulatedLaserDriver : ILaserDriver
{
    private const double RoomCelsius = 25;

    public double ResolutionAmps => 1e-5;

    public double LimitAmps { get; set; } = double.PositiveInfinity;

    public double SetPointAmps
    {
        get => Math.Min(field, LimitAmps);
        set;
    }

    public bool IsOn { get; set; }

    public string Identify() => "Simulated laser driver";

    public Readiness PrepareToEmit(bool enableInterlock, bool needsTec) => new(TimeSpan.Zero);

    public LaserReading Read() => new(IsOn, IsOn ? SetPointAmps : 0, RoomCelsius, InterlockOpen: false, Fault: null);

    public void SendOff() => IsOn = false;

    public void Dispose() => SendOff();
}
