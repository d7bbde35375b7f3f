using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using FsoLink.Captures.Files;
using FsoLink.Experiments.Studies;
using Microsoft.Win32.SafeHandles;

namespace FsoLink.Experiments.Cluster;

/// <summary>
/// One point's chunks, as files in a folder that all shards share. A claim only saves work: a chunk counts the same
/// whoever runs it, and its file appears whole, so two shards may well write it both.
/// </summary>
internal sealed class ChunkStore(string countsFolder, PointJob job)
{
    public static readonly TimeSpan ClaimLifetime = TimeSpan.FromSeconds(10);

    private const int MaxBytes = 16 << 20;

    private readonly string _folder = Path.Combine(
        countsFolder,
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(job.Key)), 0, 8)
    );

    /// <summary>
    /// Adds the batches that come next, as far as there are files and the point needs them. Returns the chunk that it
    /// waits for.
    /// </summary>
    public Chunk Merge(PointEstimate estimate, Chunk from)
    {
        Chunk chunk = from.Reaching(estimate.Sums.Batches);
        for (; !job.IsDone(estimate) && Read(chunk) is { } batches; chunk = chunk.Next)
        {
            foreach (
                ErrorCounts batch in batches
                    .Skip((int)(estimate.Sums.Batches - chunk.First))
                    .TakeWhile(_ => !job.IsDone(estimate))
            )
            {
                estimate.Add(batch);
            }
        }

        return chunk;
    }

    /// <summary>False if it is counted, or another is at it.</summary>
    public bool TryClaim(Chunk chunk)
    {
        if (File.Exists(CountsPath(chunk)))
        {
            return false;
        }

        Directory.CreateDirectory(_folder);
        try
        {
            File.OpenHandle(ClaimPath(chunk), FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite).Dispose();
            return true;
        }
        catch (IOException) when (File.Exists(ClaimPath(chunk)) || File.Exists(CountsPath(chunk)))
        {
            bool isAbandoned =
                !File.Exists(CountsPath(chunk))
                && DateTime.UtcNow - File.GetLastWriteTimeUtc(ClaimPath(chunk)) > ClaimLifetime;
            return isAbandoned && Renew(chunk);
        }
    }

    public bool Renew(Chunk chunk)
    {
        using SafeFileHandle claim = File.OpenHandle(
            ClaimPath(chunk),
            FileMode.OpenOrCreate,
            FileAccess.Write,
            FileShare.ReadWrite
        );
        File.SetLastWriteTimeUtc(claim, DateTime.UtcNow);
        return true;
    }

    public void Release(Chunk chunk) => File.Delete(ClaimPath(chunk));

    public void Write(Chunk chunk, IEnumerable<ErrorCounts> batches)
    {
        // Nearly all the batches of a long point are clean, and so alike.
        var runs = new List<Repeated>();
        foreach (ErrorCounts batch in batches)
        {
            if (runs is [.., var last] && last.Counts == batch)
            {
                runs[^1] = last with { Times = last.Times + 1 };
            }
            else
            {
                runs.Add(new Repeated(1, batch));
            }
        }

        OutputFile.WriteText(
            CountsPath(chunk),
            JsonSerializer.Serialize(runs, Checkpoint.JsonOptions),
            overwrite: true
        );
    }

    // A damaged file is deleted, so that a shard counts it again.
    private IEnumerable<ErrorCounts>? Read(Chunk chunk)
    {
        if (!File.Exists(CountsPath(chunk)))
        {
            return null;
        }

        try
        {
            Repeated[]? runs = JsonSerializer.Deserialize<Repeated[]>(
                TextFile.Read(CountsPath(chunk), MaxBytes),
                Checkpoint.JsonOptions
            );
            return
                runs is not null && runs.All(run => run.Times > 0) && runs.Sum(run => (long)run.Times) == chunk.Batches
                ? runs.SelectMany(run => Enumerable.Repeat(run.Counts, run.Times))
                : throw new InvalidDataException();
        }
        catch (Exception error) when (error is JsonException or InvalidDataException)
        {
            File.Delete(CountsPath(chunk));
            return null;
        }
    }

    private string CountsPath(Chunk chunk) => Path.Combine(_folder, FormattableString.Invariant($"{chunk.First}.json"));

    private string ClaimPath(Chunk chunk) => Path.ChangeExtension(CountsPath(chunk), "claim");

    private readonly record struct Repeated(int Times, ErrorCounts Counts);
}
