namespace FsoLink.Tests.Support;

/// <summary>
/// Tests that take both cores or much memory. They run alone, so that no stand-in for a device misses a deadline
/// because of them.
/// </summary>
[CollectionDefinition(nameof(Heavy), DisableParallelization = true)]
public sealed class Heavy;
