using Spectre.Console;

namespace FsoLink.Cli.Views;

internal static class ProgressBar
{
    public static T Show<T>(Host host, Func<Action<double, string>, T> work)
    {
        T result = default!;
        Show(host, show =>
        {
            result = work(show);
        });
        return result;
    }

    /// <summary>
    /// Runs the work, which is given the action that sets the share done and the label. Only a terminal shows them.
    /// </summary>
    public static void Show(Host host, Action<Action<double, string>> work)
    {
        if (!host.IsTerminal)
        {
            work((_, _) => { });
            return;
        }

        Progress bar = LiveView
            .Terminal(host)
            .Progress()
            .AutoClear(true)
            .Columns(
                new ProgressBarColumn(),
                new PercentageColumn(),
                new ElapsedTimeColumn(),
                new TaskDescriptionColumn()
            );
        bar.Start(context =>
        {
            ProgressTask task = context.AddTask("starting", maxValue: 1);
            work(
                (share, label) =>
                    (task.Value, task.Description) = (Math.Min(share, 0.999), Markup.Escape(Text.Printable(label)))
            );
        });
    }
}
