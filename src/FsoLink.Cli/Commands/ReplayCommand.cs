using System.CommandLine;
using FsoLink.Captures;
using FsoLink.Runtime;
using FsoLink.Runtime.Design;
using FsoLink.Runtime.Sessions;
using FsoLink.Runtime.Settings;

namespace FsoLink.Cli.Commands;

internal sealed class ReplayCommand : FsoCommand
{
    private readonly CaptureFlags _file;
    private readonly ProfileFlags _settings;
    private readonly ReceiveFlags _receive;
    private readonly Option<string?> _profile, _channel;

    public ReplayCommand(Host host)
        : base("replay", "Decode a sample file. A recording carries its profile, and needs no options.", host)
    {
        _file = new CaptureFlags(this);
        _profile = Flag("--profile", "PROFILE", "Decode by this profile, not by the recording's.");
        _channel = Flag("--channel", "C", "Which of the file's channels to decode, from 0. Further apertures are the channels after it.");
        _settings = new ProfileFlags(this);
        _receive = new ReceiveFlags(this);
    }

    protected override int Execute()
    {
        CaptureInfo capture = _file.Describe();
        LinkProfile? recorded = Value(_profile) is null ? ReplaySession.RecordedProfile(capture) : null;
        LinkProfile profile = recorded ?? _settings.LoadBase(Value(_profile));

        // Unless the settings say otherwise, the link ran at the file's rate.
        if (recorded is null && capture.SampleRate is { } rate && profile.Agrees(LinkProfile.Load(profile.Name), Keys.SampleRate))
        {
            profile = profile.With(Keys.SampleRate, rate);
        }

        LinkDesign design = ReplaySession.Design(capture, _settings.Override(profile), Host.Stop);
        int channel = (int)(Count(_channel, 0, capture.Channels - 1) ?? 0);
        return _receive.Run(design, capture.Samples / design.SampleRate, (file, watch) =>
            ReplaySession.Run(capture, design, channel, new RunOptions { Receive = file, Watch = watch }, Host.Stop));
    }
}
