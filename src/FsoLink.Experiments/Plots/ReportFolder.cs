using FsoLink.Captures.Files;

namespace FsoLink.Experiments.Plots;

/// <summary>A folder of results. It refuses before the work starts if any of them exists.</summary>
[Experimental("FsoLinkInternal")]
public sealed class ReportFolder
{
    private readonly string _path;
    private readonly bool _overwrite;

    public ReportFolder(string path, bool overwrite, IEnumerable<string> names)
    {
        _path = path;
        _overwrite = overwrite;
        if (string.IsNullOrWhiteSpace(path) || File.Exists(path))
        {
            throw new IOException($"Cannot write into '{path}': a folder is needed.");
        }

        foreach (string name in Directory.Exists(path) ? names : [])
        {
            OutputFile.Check(Path.Combine(path, name), overwrite);
        }
    }

    /// <summary>Makes it now, so that a place that cannot be written fails before the work.</summary>
    internal ReportFolder Created()
    {
        Directory.CreateDirectory(_path);
        return this;
    }

    /// <summary>With no text, an earlier result of this name goes, so that it is not taken for a new one.</summary>
    internal void WriteOrRemove(string name, string? text)
    {
        if (text is not null)
        {
            Write(name, text);
        }
        else if (_overwrite && Directory.Exists(_path))
        {
            File.Delete(Path.Combine(_path, name));
        }
    }

    internal void Write(string name, string text)
    {
        Created();
        OutputFile.WriteText(Path.Combine(_path, name), text, _overwrite);
    }
}
