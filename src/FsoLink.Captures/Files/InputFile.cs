using FsoLink.Captures.Binary;

namespace FsoLink.Captures.Files;

[Experimental("FsoLinkInternal")]
public static class InputFile
{
    /// <summary>
    /// Opens a file that another process may still be writing, with errors that name it as the user did.
    /// </summary>
    public static FileStream Open(string path)
    {
        if (!File.Exists(path))
        {
            throw new FileNotFoundException(
                Directory.Exists(path) ? $"{path} is a folder; a file is needed." : $"There is no file '{path}'.",
                path
            );
        }

        return new FileStream(
            path,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite | FileShare.Delete,
            bufferSize: 0
        );
    }

    internal static Stream OpenAt(string path, long position) => Skip(Open(path), position);

    /// <summary>Moves a new stream to a position, and disposes of it if that fails.</summary>
    internal static Stream Skip(Stream stream, long position)
    {
        try
        {
            new FieldReader(stream).At(position);
            return stream;
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }
}
