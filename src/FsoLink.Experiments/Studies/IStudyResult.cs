using System.Text.Json.Nodes;

namespace FsoLink.Experiments.Studies;

/// <summary>What an experiment file gives, in each form that is printed or saved.</summary>
[Experimental("FsoLinkInternal")]
public interface IStudyResult
{
    Experiment Experiment { get; }

    bool Interrupted { get; }

    /// <summary>What is read off the curves, as tables of text with a heading each.</summary>
    IEnumerable<string[][]> Tables();

    /// <summary>One curve's counts, under a heading. Empty if it has none.</summary>
    string[][] PointTable(int curve);

    JsonObject ToJson();

    string ToCsv();

    string ToSvg(bool isDocument);
}
