using System.CommandLine;
using System.Reflection;
using System.Runtime.Loader;
using FsoLink.Runtime;
using FsoLink.Runtime.Catalog;

namespace FsoLink.Cli;

/// <summary>
/// Loads the files that --plugin names. Nothing else ever loads code: no profile, recording or variable.
/// </summary>
internal static class Plugins
{
    public const string Flag = "--plugin";

    public static Option<string[]> CreateOption() =>
        new(Flag)
        {
            Description = "Load parts of your own, which runs their code. Repeatable.",
            HelpName = "FILE.dll",
            Recursive = true,
        };

    /// <summary>
    /// The host with their parts in its catalogue. A cluster's shards are started with the same files.
    /// </summary>
    public static Host AddTo(Host host, IEnumerable<string> paths)
    {
        foreach (string path in paths.Select(Path.GetFullPath).Distinct())
        {
            host = host with { Catalog = Load(path, host.Catalog), Tool = [.. host.Tool, Flag, path] };
        }

        return host;
    }

    private static PartCatalog Load(string path, PartCatalog catalog)
    {
        if (!File.Exists(path))
        {
            throw new SettingsException($"{Flag}: there is no file {path}.");
        }

        Type[] plugins;
        try
        {
            plugins = Array.FindAll(new PluginContext(path).LoadFromAssemblyPath(path).GetExportedTypes(), IsPlugin);
            foreach (Type plugin in plugins)
            {
                catalog = ((IPlugin)Activator.CreateInstance(plugin)!).AddTo(catalog)
                    ?? throw new InvalidOperationException($"{plugin.Name}.AddTo returned null.");
            }
        }
        catch (BadImageFormatException error)
        {
            throw new SettingsException($"{Flag}: {path} is not a .NET library.", error);
        }
        catch (Exception error)
        {
            throw new SettingsException(
                $"{Flag}: {path} did not load. {error.GetBaseException().Message.Trim()}",
                error
            );
        }

        return plugins.Length > 0
            ? catalog
            : throw new SettingsException(
                $"{Flag}: {path} has no public class that implements {typeof(IPlugin).FullName}."
            );
    }

    private static bool IsPlugin(Type type) => type is { IsAbstract: false } && type.IsAssignableTo(typeof(IPlugin));

    // A plug-in brings its own dependencies, but must see the tool's FsoLink, or its parts would be of foreign types.
    private sealed class PluginContext(string path) : AssemblyLoadContext(path)
    {
        private readonly AssemblyDependencyResolver _resolver = new(path);

        protected override Assembly? Load(AssemblyName name)
        {
            bool isOurs =
                name.Name!.StartsWith("FsoLink.", StringComparison.Ordinal)
                && File.Exists(Path.Combine(AppContext.BaseDirectory, name.Name + ".dll"));
            return !isOurs && _resolver.ResolveAssemblyToPath(name) is { } file ? LoadFromAssemblyPath(file) : null;
        }

        protected override nint LoadUnmanagedDll(string name) =>
            _resolver.ResolveUnmanagedDllToPath(name) is { } file ? LoadUnmanagedDllFromPath(file) : 0;
    }
}
